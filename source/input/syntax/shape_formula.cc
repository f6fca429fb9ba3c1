#include "input/syntax/shape_formula.h"

#include "base/strings.h"
#include "base/text.h"

#include <schwarzmg/base/exceptions.h>

#include <cmath>
#include <set>

namespace SchwarzMG::internal
{
  namespace
  {
    /// Each abs in a square doubles their number.
    constexpr Index most_comparisons = 20000;

    bool is_one_of(const Term &term, const std::set<std::string> &names)
    {
      return !term.arguments.empty() && names.count(term.name) > 0;
    }

    bool is_condition(const Term &term)
    {
      return is_one_of(term, {"<", "<=", ">", ">=", "==", "!=", "&", "|", "!"});
    }

    std::optional<double> constant_of(const Term &term)
    {
      return term.is_constant() ? std::optional(Formula(term.text(), {}, {})()) : std::nullopt;
    }

    /// A place where a function is not smooth.
    struct Kink
    {
      Term *term;
      int
        slope; ///< The sign of the function's slope with respect to it, or 0 if that is not known.
    };

    /// The sign of a term's slope with respect to one argument, if it is the same everywhere.
    int slope_of(const Term &term, const Index argument)
    {
      if (term.name == "+" || term.name == "-")
        return term.name == "-" && argument + 1 == length(term.arguments) ? -1 : 1;
      if (term.name != "*" && (term.name != "/" || argument == 1))
        return 0;
      const double factor = constant_of(term.arguments[1 - argument]).value_or(0);
      return factor > 0 ? 1 : factor < 0 ? -1 : 0;
    }

    /**
     * The outermost kink. One below a root or a logarithm stays, unless a square lies between them:
     * the branches would have no value where the other holds.
     */
    std::optional<Kink> find_kink(Term &term, const int slope, const bool is_fragile)
    {
      if (term.is_constant())
        return std::nullopt;
      if (!is_fragile &&
          (is_one_of(term, {"abs", "min", "max", "if", "sign"}) || is_condition(term)))
        return Kink{&term, slope};

      bool makes_fragile = is_one_of(
             term, {"sqrt", "log", "ln", "log2", "log10", "asin", "acos", "acosh", "atanh"}),
           is_square = false;
      if (is_one_of(term, {"^", "pow"}))
      {
        const double exponent = constant_of(term.arguments[1]).value_or(0.5);
        makes_fragile = exponent != std::round(exponent);
        is_square = std::fmod(exponent, 2) == 0;
      }
      for (Index i = 0; i < length(term.arguments); ++i)
        if (const auto kink = find_kink(term.arguments[i], slope * slope_of(term, i),
                                        makes_fragile || (is_fragile && !is_square)))
          return kink;
      return std::nullopt;
    }

    class ShapeSplitter
    {
    public:
      std::vector<std::string> level_sets;

      Logic holds(const Term &term)
      {
        const std::vector<Term> &parts = term.arguments;
        if (is_one_of(term, {"<", "<="}))
          return is_below(parts[0], parts[1]);
        if (is_one_of(term, {">", ">="}))
          return is_below(parts[1], parts[0]);
        if (is_one_of(term, {"&", "|"}))
        {
          Logic first = holds(parts[0]);
          return term.name == "&" ? std::move(first) & holds(parts[1])
                                  : std::move(first) | holds(parts[1]);
        }
        if (is_one_of(term, {"!"}))
          return !holds(parts[0]);
        if (is_one_of(term, {"if"}))
          return choose(holds(parts[0]), [&](const bool yes) { return holds(parts[yes ? 1 : 2]); });
        if (is_one_of(term, {"==", "!="}))
          throw InvalidInput("A shape has an inside, and \"" + term.name +
                             "\" gives none. Compare with < or >.");
        throw InvalidInput(
          R"(A shape is made of comparisons, joined by &&, || and !. For a level set that is negative inside, write "... < 0".)");
      }

    private:
      template <typename Branch>
      static Logic choose(const Logic &condition, const Branch &branch)
      {
        Logic first = condition & branch(true);
        return std::move(first) | ((!condition) & branch(false));
      }

      Logic is_below(const Term &a, const Term &b)
      {
        if (is_one_of(a, {"!"}) || is_one_of(b, {"!"}))
          throw InvalidInput("\"!\" comes before a comparison. Write !(a < b).");
        return is_negative({"-", {a, b}});
      }

      Logic is_negative(Term term)
      {
        if (++n_comparisons > most_comparisons)
          throw InvalidInput(text("With its abs, min and max, it has over ", most_comparisons,
                                  " cases. Write it with && and ||."));
        const std::optional<Kink> kink = find_kink(term, 1, false);
        if (!kink)
        {
          const auto [known, is_new] = numbers.emplace(term.text(), length(level_sets));
          if (is_new)
            level_sets.push_back(known->first);
          return Logic::negative(known->second);
        }

        Term found = *kink->term;
        const auto with_branch = [&](const Term &branch)
        {
          *kink->term = branch;
          return is_negative(term);
        };
        const auto by_cases = [&](const Logic &condition, const Term &yes, const Term &no) {
          return choose(condition,
                        [&](const bool is_met) { return with_branch(is_met ? yes : no); });
        };
        if (is_condition(found))
          return by_cases(holds(found), {"1"}, {"0"});
        if (found.name == "if")
          return by_cases(holds(found.arguments[0]), found.arguments[1], found.arguments[2]);
        if (found.name == "sign")
          return by_cases(is_negative(found.arguments[0]), {"-1"}, {"1"});
        if (found.name == "abs")
          found = {"max", {found.arguments[0], {"-", {found.arguments[0]}}}};

        const std::vector<Term> &parts = found.arguments;
        if (parts.size() == 1)
          return with_branch(parts[0]);
        const auto middle = parts.begin() + length(parts) / 2;
        const Term a = {found.name, {parts.begin(), middle}},
                   b = {found.name, {middle, parts.end()}};
        if (kink->slope == 0)
          return by_cases(found.name == "min" ? is_below(a, b) : is_below(b, a), a, b);
        Logic first = with_branch(a);
        return (found.name == "max") == (kink->slope > 0) ? std::move(first) & with_branch(b)
                                                          : std::move(first) | with_branch(b);
      }

      std::map<std::string, Index> numbers;
      Index n_comparisons = 0;
    };
  } // namespace

  ShapeFormula split_shape(const Formula &formula)
  {
    ShapeSplitter splitter;
    Logic logic = splitter.holds(formula.tree());
    return {std::move(splitter.level_sets), std::move(logic)};
  }
} // namespace SchwarzMG::internal
