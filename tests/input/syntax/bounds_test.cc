#include "input/syntax/bounds.h"
#include "input/syntax/formula.h"
#include "input/syntax/quadric_form.h"
#include "input/syntax/shape_formula.h"
#include "support/random.h"

#include <schwarzmg/base/exceptions.h>

#include <gtest/gtest.h>

namespace SchwarzMG::tests
{
  namespace
  {
    std::string any_of_words(Random &random, const std::vector<std::string> &words)
    {
      return words[random.integer(0, static_cast<int>(words.size()) - 1)];
    }

    std::string drawn_formula(Random &random, const int depth,
                              const std::vector<std::string> &functions,
                              const std::vector<std::string> &operators)
    {
      const auto part = [&] { return drawn_formula(random, depth - 1, functions, operators); };
      const int kind = depth == 0 ? 0 : random.integer(0, 5);
      if (kind == 0)
        return any_of_words(random, {"x", "y", "z", "x", "2", "0.3", "(-1)", "3"});
      const std::string first = part();
      if (kind < 3)
        return any_of_words(random, functions) + "(" + first + ")";
      const std::string operation = any_of_words(random, operators), second = part();
      if (operation == "?")
        return "(" + first + "<0.4?" + second + ":" + part() + ")";
      return std::isalpha(static_cast<unsigned char>(operation[0])) != 0
               ? operation + "(" + first + "," + second + ")"
               : "(" + first + operation + second + ")";
    }

    double value_of_formula(const std::string &source, const Position &x)
    {
      double value = 0;
      Formula(source, {}, {"x", "y", "z"}).evaluate_at({x}, &value);
      return value;
    }

    std::vector<Position> points_inside(Random &random, const IntervalBox &box)
    {
      std::vector<Position> points(20);
      for (Position &x : points)
        for (int d = 0; d < 3; ++d)
          x[d] = random.real(box[d].lower, box[d].upper);
      return points;
    }

    std::vector<double> values_of_formula(const std::string &source,
                                          const std::vector<Position> &points)
    {
      std::vector<double> values(points.size());
      Formula(source, {}, {"x", "y", "z"}).evaluate_at(points, values.data());
      return values;
    }
  } // namespace

  TEST(FormulaBounds, HoldAllValuesOfRandomFormulas)
  {
    Random random(1);
    int n_finite = 0;
    for (int trial = 0; trial < 2000; ++trial)
    {
      const std::string source = drawn_formula(
        random, 3,
        {"-",     "!",     "abs",   "sin", "cos",  "tan",   "cot",   "sec",  "csc",  "cosh",
         "sinh",  "tanh",  "sqrt",  "exp", "log",  "log2",  "log10", "asin", "acos", "atan",
         "asinh", "acosh", "atanh", "erf", "erfc", "floor", "ceil",  "int",  "rint", "sign"},
        {"+",  "-",  "*", "/",   "^",   "<",   "<=",    ">",   ">=",  "==", "!=",
         "&&", "||", "?", "min", "max", "mod", "atan2", "sum", "avg", "pow"});
      IntervalBox box;
      for (Interval &range : box)
      {
        range.lower = random.real(-2, 2);
        range.upper = range.lower + std::pow(10., random.real(-2, 0.7));
      }
      const Interval range = FormulaBounds(parse_tree(source, {}))(box);
      n_finite += std::isfinite(range.upper - range.lower) ? 1 : 0;
      for (const double value : values_of_formula(source, points_inside(random, box)))
        EXPECT_FALSE(std::abs(value - std::clamp(value, range.lower, range.upper)) >
                     1e-12 * (1 + std::abs(value)))
          << source << " = " << value;
    }
    EXPECT_GT(n_finite, 1200);
  }

  TEST(FormulaBounds, QuadricsHaveTheSignOfTheirFormula)
  {
    Random random(2);
    int n_curved = 0;
    for (int trial = 0; trial < 2000; ++trial)
    {
      const std::string source =
        drawn_formula(random, 3, {"-", "exp", "tanh", "sqrt"}, {"+", "-", "*", "*", "/", "^"}) +
        "-0.6";
      const std::optional<Quadric> f = quadric_of(parse_tree(source, {}));
      if (!f)
        continue;
      n_curved += f->squares != Position{} ? 1 : 0;
      const std::vector<Position> points = points_inside(random, {{{-2, 2}, {-2, 2}, {-2, 2}}});
      const std::vector<double> values = values_of_formula(source, points);
      for (Index p = 0; p < length(points); ++p)
        EXPECT_TRUE(!std::isnan(values[p]) &&
                    (std::abs(values[p]) < 1e-9 || (values[p] < 0) == ((*f)(points[p]) < 0)))
          << source;
    }
    EXPECT_GT(n_curved, 10);

    // Far from the origin a ball keeps its digits.
    const Quadric far =
      quadric_of(parse_tree("sqrt((x - 1e8)^2 + y*y) - 1e-3", {})).value_or(Quadric());
    EXPECT_NEAR(far({1e8, 2e-3, 0}), 3e-6, 1e-18);
  }

  TEST(FormulaBounds, SplitFormulasHoldWhereTheyAreNotZero)
  {
    Random random(3);
    const IntervalBox box = {{{-1, 2}, {-1, 2}, {-1, 2}}};
    int n_split = 0;
    for (int trial = 0; trial < 400; ++trial)
    {
      const std::string source =
        drawn_formula(random, 3, {"-", "!", "abs", "floor", "ceil", "int", "sign"},
                      {"+", "*", "<", "<=", ">", "&&", "||", "?", "min", "max"});
      const ShapeFormula parts = split_support(with_steps_as_cases(parse_tree(source, {}), box));
      n_split += parts.logic.value() ? 0 : 1;
      const std::vector<Position> points = points_inside(random, box);
      const std::vector<double> values = values_of_formula(source, points);
      for (Index p = 0; p < length(points); ++p)
        EXPECT_EQ(parts.logic.holds(
                    [&](const Index i)
                    { return value_of_formula(parts.level_sets[i].text(), points[p]) < 0; }),
                  values[p] != 0)
          << source;
    }
    EXPECT_GT(n_split, 100);
  }
} // namespace SchwarzMG::tests
