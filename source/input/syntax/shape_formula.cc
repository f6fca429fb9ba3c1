#include "input/syntax/shape_formula.h"

#include "base/strings.h"
#include "base/text.h"
#include "input/syntax/bounds.h"

#include <schwarzmg/base/exceptions.h>

#include <cmath>

#include <utility>

namespace SchwarzMG::internal
{
  namespace
  {
    /// Each abs in a square doubles their number.
    constexpr Index most_comparisons = 20000;

    /// They take about 100 MB and 0.1 s.
    constexpr Index most_copied_terms = 2000000;

    /// A floor or the like with more values in the box is not split.
    constexpr double most_steps = 256;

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

    bool is_condition(const Term &term)
    {
      return term.is_one_of({"<", "<=", ">", ">=", "==", "!=", "&", "|", "!"});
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
          (term.is_one_of({"abs", "min", "max", "if", "sign"}) || is_condition(term)))
        return Kink{&term, slope};

      bool makes_fragile = term.is_one_of(
             {"sqrt", "log", "ln", "log2", "log10", "asin", "acos", "acosh", "atanh"}),
           is_square = false;
      if (term.is_one_of({"^", "pow"}))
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
      /// One that is `lenient` takes any term as a condition.
      explicit ShapeSplitter(const bool is_lenient) : is_lenient(is_lenient) {}

      ShapeFormula split(const Term &term)
      {
        const Logic logic = holds(term);
        return {std::move(level_sets), simplified(logic)};
      }

    private:
      enum class Test
      {
        negative,
        not_positive,
        nonzero
      };

      Logic holds(const Term &term)
      {
        const std::vector<Term> &parts = term.arguments;
        const Test order = term.is_one_of({"<=", ">="}) ? Test::not_positive : Test::negative;
        if (term.is_one_of({"<", "<="}))
          return compare(parts[0], parts[1], order);
        if (term.is_one_of({">", ">="}))
          return compare(parts[1], parts[0], order);
        if (term.is_one_of({"&", "|"}))
        {
          Logic first = holds(parts[0]);
          return term.name == "&" ? std::move(first) & holds(parts[1])
                                  : std::move(first) | holds(parts[1]);
        }
        if (term.is_one_of({"!"}))
          return !holds(parts[0]);
        if (term.is_one_of({"if"}))
          return choose(holds(parts[0]), [&](const bool yes) { return holds(parts[yes ? 1 : 2]); });
        if (is_lenient && term.is_one_of({"==", "!="}))
        {
          Logic differs = compare(parts[0], parts[1], Test::nonzero);
          return term.name == "!=" ? differs : !std::move(differs);
        }
        if (is_lenient)
          return passes(copy_of(term), Test::nonzero);
        if (term.is_one_of({"==", "!="}))
          throw InvalidInput("A shape has an inside, and \"" + term.name +
                             "\" gives none. Compare with < or >.");
        throw InvalidInput(
          R"(A shape is made of comparisons, joined by &&, || and !. For a level set that is negative inside, write "... < 0".)");
      }

      static Logic simplified(const Logic &logic)
      {
        return logic.given([](Index) { return std::optional<bool>(); });
      }

      template <typename Branch>
      static Logic choose(const Logic &condition, const Branch &branch)
      {
        if (const std::optional<bool> known = simplified(condition).value())
          return branch(*known);
        const Logic yes = branch(true), no = branch(false);
        return yes == no ? yes : simplified((condition & yes) | ((!condition) & no));
      }

      Logic compare(const Term &a, const Term &b, const Test test)
      {
        if (!is_lenient && (a.is_one_of({"!"}) || b.is_one_of({"!"})))
          throw InvalidInput("\"!\" comes before a comparison. Write !(a < b).");
        Term difference{"-"};
        for (const Term *side : {&a, &b})
          difference.arguments.push_back(copy_of(*side));
        return passes(std::move(difference), test);
      }

      /// For a term without kinks.
      Logic smooth_passes(Term term, const Test test)
      {
        const bool cancels =
          term.name == "-" && term.arguments.size() == 2 && term.arguments[0] == term.arguments[1];
        if (const double value = cancels ? 0 : constant_of(term).value_or(NAN); !std::isnan(value))
          return Logic::constant(test == Test::nonzero
                                   ? value != 0
                                   : value < 0 || (value == 0 && test == Test::not_positive));
        if (is_lenient &&
            (has_steps(term) || (test == Test::nonzero && !conditions_in(term, {}).empty())))
          throw InvalidInput(
            "It changes inside cells, at steps that cannot be split into surfaces. "
            "Put cell faces on them, or write it with plain comparisons.");

        // A smooth function is 0 nearly nowhere, or everywhere. The level set also tells of a NaN.
        if (test == Test::nonzero)
        {
          constexpr Interval far = {-1e30, 1e30};
          const Interval range = FormulaBounds(term)({far, far, far});
          if (std::isfinite(range.lower) && std::isfinite(range.upper))
            return Logic::constant(range.lower != 0 || range.upper != 0);
          term = {"-", {{"*", {{"0"}, std::move(term)}}, {"1"}}};
        }
        const auto [known, is_new] = numbers.emplace(term.text(), length(level_sets));
        if (is_new)
          level_sets.push_back(std::move(term));
        return Logic::negative(known->second);
      }

      Logic passes(Term term, const Test test)
      {
        if (++n_comparisons > most_comparisons)
          refuse_cases();
        const std::optional<Kink> kink = find_kink(term, test == Test::nonzero ? 0 : 1, false);
        if (!kink)
          return smooth_passes(std::move(term), test);

        // Only what stands around the kink is copied, so a nest of kinks costs no more than a list.
        Term found = std::exchange(*kink->term, {gap_name});
        const auto with_branch = [&](Term branch)
        {
          Term whole = copy_of(term);
          *find_gap(whole) = std::move(branch);
          return passes(std::move(whole), test);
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
          return choose(passes(copy_of(parts[0]), Test::negative),
                        [&](const bool is_negative)
                        {
                          return is_negative ? with_branch({"-1"})
                                             : by_cases(passes(std::move(parts[0]), Test::nonzero),
                                                        {"1"}, {"0"});
                        });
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
          const Logic takes_first =
            found.name == "min" ? compare(a, b, Test::negative) : compare(b, a, Test::negative);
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

      const bool is_lenient;
      std::vector<Term> level_sets;
      std::map<std::string, Index> numbers;
      Index n_comparisons = 0, n_copied = 0;
    };

    bool is_step(const Term &term)
    {
      return term.is_one_of({"floor", "ceil", "int", "rint", "mod"});
    }

    /// The floor of a term that lies between two whole numbers.
    Term floor_by_cases(const Term &term, const double least, const double most)
    {
      if (least == most)
        return {number_text(least)};
      const double middle = std::ceil(least / 2 + most / 2);
      return {"if",
              {{"<", {term, {number_text(middle)}}},
               floor_by_cases(term, least, middle - 1),
               floor_by_cases(term, middle, most)}};
    }

    Index count_terms(const Term &term)
    {
      Index count = 1;
      for (const Term &argument : term.arguments)
        count += count_terms(argument);
      return count;
    }

    /// As cases, unless they are too many.
    Term floor_in_box(const Term &term, const IntervalBox &box)
    {
      constexpr double most_terms = 1e4, largest_exact = 1e15;
      const Interval range = FormulaBounds(term)(box);
      const double least = std::floor(range.lower), most = std::floor(range.upper);
      return most - least < most_steps && (most - least) * count_terms(term) <= most_terms &&
                 std::abs(most) < largest_exact
               ? floor_by_cases(term, least, most)
               : Term{"floor", {term}};
    }

    void add_conditions(const Term &term, const IntervalBox *box,
                        std::map<std::string, Term> &found)
    {
      const auto add = [&](const Term &condition)
      {
        if (!condition.is_constant())
          found.emplace(condition.text(), condition);
      };
      if (is_condition(term))
        return add(term);
      if (box != nullptr && is_step(term))
        return add_conditions(with_steps_as_cases(term, *box), nullptr, found);
      if (term.is_one_of({"sign"}))
      {
        add(term.arguments[0]);
        return add({"<", {term.arguments[0], {"0"}}});
      }
      for (Index i = 0; i < length(term.arguments); ++i)
        if (i == 0 && term.name == "if")
          add(term.arguments[0]);
        else
          add_conditions(term.arguments[i], box, found);
    }
  } // namespace

  ShapeFormula split_shape(const Term &condition)
  {
    return ShapeSplitter(false).split(condition);
  }

  ShapeFormula split_support(const Term &formula)
  {
    return ShapeSplitter(true).split(formula);
  }

  bool has_steps(const Term &formula)
  {
    return (is_step(formula) && !formula.is_constant()) ||
           std::any_of(formula.arguments.begin(), formula.arguments.end(), has_steps);
  }

  Term with_steps_as_cases(Term formula, const IntervalBox &box)
  {
    for (Term &argument : formula.arguments)
      argument = with_steps_as_cases(std::move(argument), box);
    constexpr Index most_terms = 1000; // Steps within steps would multiply them without end.
    if (!is_step(formula) || formula.is_constant() || count_terms(formula) > most_terms)
      return formula;

    const Term &x = formula.arguments[0], half = {"0.5"};
    const auto minus = [](const Term &term) { return Term{"-", {term}}; };
    const auto floor = [&](const Term &term) { return floor_in_box(term, box); };
    if (formula.name == "mod")
      return {"-", {x, {"*", {formula.arguments[1], floor({"/", formula.arguments})}}}};
    if (formula.name == "int")
      return {"if", {{"<", {x, {"0"}}}, minus(floor({"-", {half, x}})), floor({"+", {x, half}})}};
    return formula.name == "ceil" ? minus(floor(minus(x)))
                                  : floor(formula.name == "rint" ? Term{"+", {x, half}} : x);
  }

  std::vector<Term> conditions_in(const Term &formula, const IntervalBox &box)
  {
    std::map<std::string, Term> found;
    add_conditions(formula, &box, found);
    std::vector<Term> conditions;
    conditions.reserve(found.size());
    for (auto &entry : found)
      conditions.push_back(std::move(entry.second));
    return conditions;
  }
} // namespace SchwarzMG::internal
