#include "input/syntax/shape_formula.h"

#include "base/strings.h"
#include "base/text.h"

#include <schwarzmg/base/exceptions.h>

#include <cmath>
#include <set>
#include <utility>

namespace SchwarzMG::internal
{
  namespace
  {
    /// Each abs in a square doubles their number.
    constexpr Index most_comparisons = 20000;

    /// They take about 100 MB and 0.1 s.
    constexpr Index most_copied_terms = 2000000;

    /// Stands in a term for a kink that has been taken out.
    constexpr const char *gap_name = "gap";

    Term *find_gap(Term &term)
    {
      Term *gap = term.name == gap_name ? &term : nullptr;
      for (auto argument = term.arguments.begin();
           gap == nullptr && argument != term.arguments.end(); ++argument)
        gap = find_gap(*argument);
      return gap;
    }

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
        Term difference{"-"};
        for (const Term *side : {&a, &b})
          difference.arguments.push_back(copy_of(*side));
        return is_negative(std::move(difference));
      }

      Logic is_negative(Term term)
      {
        if (++n_comparisons > most_comparisons)
          refuse_cases();
        const std::optional<Kink> kink = find_kink(term, 1, false);
        if (!kink)
        {
          const auto [known, is_new] = numbers.emplace(term.text(), length(level_sets));
          if (is_new)
            level_sets.push_back(known->first);
          return Logic::negative(known->second);
        }

        // Only what stands around the kink is copied, so a nest of kinks costs no more than a list.
        Term found = std::exchange(*kink->term, {gap_name});
        const auto with_branch = [&](Term branch)
        {
          Term whole = copy_of(term);
          *find_gap(whole) = std::move(branch);
          return is_negative(std::move(whole));
        };
        const auto by_cases = [&](const Logic &condition, Term yes, Term no)
        {
          return choose(condition, [&](const bool is_met)
                        { return with_branch(std::move(is_met ? yes : no)); });
        };
        std::vector<Term> &parts = found.arguments;
        if (is_condition(found))
          return by_cases(holds(found), {"1"}, {"0"});
        if (found.name == "if")
          return by_cases(holds(parts[0]), std::move(parts[1]), std::move(parts[2]));
        if (found.name == "sign")
          return by_cases(is_negative(std::move(parts[0])), {"-1"}, {"1"});
        if (found.name == "abs")
        {
          found.name = "max";
          parts.push_back({"-", {copy_of(parts[0])}});
        }

        if (parts.size() == 1)
          return with_branch(std::move(parts[0]));
        const auto middle = std::make_move_iterator(parts.begin() + length(parts) / 2);
        Term a = {found.name, {std::make_move_iterator(parts.begin()), middle}},
             b = {found.name, {middle, std::make_move_iterator(parts.end())}};
        if (kink->slope == 0)
        {
          const Logic takes_first = found.name == "min" ? is_below(a, b) : is_below(b, a);
          return by_cases(takes_first, std::move(a), std::move(b));
        }
        Logic first = with_branch(std::move(a));
        const Logic second = with_branch(std::move(b));
        return (found.name == "max") == (kink->slope > 0) ? std::move(first) & second
                                                          : std::move(first) | second;
      }

      /// Throws InvalidInput once the copies have grown too large in all.
      Term copy_of(const Term &term)
      {
        if (++n_copied > most_copied_terms)
          refuse_cases();
        Term copy{term.name};
        copy.arguments.reserve(term.arguments.size());
        for (const Term &argument : term.arguments)
          copy.arguments.push_back(copy_of(argument));
        return copy;
      }

      [[noreturn]] static void refuse_cases()
      {
        throw InvalidInput(text("With its abs, min and max, it has over ", most_comparisons,
                                " cases, or over ", most_copied_terms,
                                " terms in them. Write it with && and ||."));
      }

      std::map<std::string, Index> numbers;
      Index n_comparisons = 0, n_copied = 0;
    };
  } // namespace

  ShapeFormula split_shape(const Formula &formula)
  {
    ShapeSplitter splitter;
    Logic logic = splitter.holds(formula.tree());
    return {std::move(splitter.level_sets), std::move(logic)};
  }
} // namespace SchwarzMG::internal
