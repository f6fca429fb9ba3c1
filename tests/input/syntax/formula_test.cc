#include "input/paper_model.h"
#include "input/syntax/formula.h"
#include "support/random.h"

#include <schwarzmg/base/exceptions.h>

#include <gtest/gtest.h>

namespace SchwarzMG::tests
{
  TEST(Formula, ReadsTheUsualNotations)
  {
    const std::vector<std::pair<std::string, double>> cases = {{"2*pi", 2 * M_PI},
                                                               {"2**3**2", 512},
                                                               {"-2^2", -4},
                                                               {"2^-1", 0.5},
                                                               {"+.5e1", 5},
                                                               {"1/3", 1. / 3},
                                                               {"log(exp(2))", 2},
                                                               {"sin (0)", 0},
                                                               {"max(0,5)", 5},
                                                               {"1 < 2 && 3 < 2 ? 4 : 5", 5},
                                                               {"1 < 2 | 3 < 2", 1},
                                                               {"if(1 >= 1, 6, 7)", 6},
                                                               {"mod(-1, 3)", 2},
                                                               {"if(0.3, 1, 2)", 1},
                                                               {"0.3 && -0.1", 1},
                                                               {"0 || 0.2", 1},
                                                               {"2\u00B2\u00B3", 8388608},
                                                               {"10\u207B\u00B2", 0.01},
                                                               {"asinh(1e-20)", 1e-20},
                                                               {"log2(2^29)", 29},
                                                               {"int(2.5)", 3},
                                                               {"(1 < 2) == (3 < 4)", 1},
                                                               {"0 && sqrt(-1)", 0},
                                                               {"1 ? 2 : sqrt(-1)", 2},
                                                               {"2\u00D7\u03C0", 2 * M_PI}};
    for (const auto &[expression, value] : cases)
      EXPECT_DOUBLE_EQ(evaluate_number(expression, {}), value) << expression;
  }

  TEST(Formula, RefusesWhatWouldBeMisread)
  {
    for (const char *expression : {"0,5",
                                   "2 pi",
                                   "2pi",
                                   "1 000",
                                   "",
                                   "nan",
                                   "inf",
                                   "1/0",
                                   "1e999",
                                   "x",
                                   "sin(0,5)",
                                   "pi = 3",
                                   "5%",
                                   "1.2.3",
                                   "1 < 2 < 3",
                                   "1 < (2) <= 3",
                                   "max(0, sqrt(-1))",
                                   "min(1, log(-1))",
                                   "sqrt(-1) > 0 ? 1 : 2",
                                   "sign(sqrt(-1))",
                                   "sqrt(-1)^0"})
      EXPECT_THROW(evaluate_number(expression, {}), InvalidInput) << expression;
    EXPECT_THROW(Formula("x = 1 ? 2 : 3", {}, {"x"}), InvalidInput);
  }

  TEST(Formula, AGridGivesTheValuesOfItsPoints)
  {
    const Formula formula("sin(x)*y + (z < 0.5 ? max(x, y, z)^2 : -exp(y*z)) + 3", {},
                          {"x", "y", "z"});
    const Coordinates points = {{{0.1, 0.4, 0.9}, {0.2, 0.7}, {0.3, 0.45, 0.8}}};
    std::vector<double> values(18);
    formula.evaluate(points, values.data());
    for_each_index(shape_of(points),
                   [&](const Index3 &i)
                   {
                     const double x = points[0][i[0]], y = points[1][i[1]], z = points[2][i[2]];
                     EXPECT_DOUBLE_EQ(
                       values[flatten(i, shape_of(points))],
                       std::sin(x) * y +
                         (z < 0.5 ? std::pow(std::max({x, y, z}), 2) : -std::exp(y * z)) + 3);
                   });
  }

  TEST(Formula, ConstantsAreFormulasOfEarlierOnes)
  {
    EXPECT_EQ(parse_constants("k=2*pi, a = max(k, 1)/2"),
              (Constants{{"k", 2 * M_PI}, {"a", M_PI}}));
    for (const char *list : {"a=0,5", "x=1", "a=1, a=2", "2a=1", "a=b, b=1"})
      EXPECT_THROW(parse_constants(list), InvalidInput) << list;
  }

  TEST(Formula, PaperModelEqualsThePrintedProductAndItsDerivatives)
  {
    const auto u = [](const double x, const double y, const double z)
    {
      return std::cos(x - 3 * y + 2 * z) * std::sin(1 + x) * std::sin(1 - y) * std::sin(2 * x + y) *
             std::sin(3 * x - 2 * y + 2 * z);
    };
    Random random(1);
    for (int trial = 0; trial < 20; ++trial)
    {
      const double x = random.real(), y = random.real(), z = random.real(), h = 1e-4;
      const auto at_point = [&](const PaperFunction &function)
      {
        double value = 0;
        function.evaluate({{{x}, {y}, {z}}}, &value);
        return value;
      };
      EXPECT_NEAR(at_point({3, 1, {}, 0}), u(x, y, z), 1e-14);
      EXPECT_NEAR(at_point({3, 0, {0, 1, 0}, 0}), (u(x, y + h, z) - u(x, y - h, z)) / (2 * h),
                  1e-6);
      const double neighbors = u(x + h, y, z) + u(x - h, y, z) + u(x, y + h, z) + u(x, y - h, z) +
                               u(x, y, z + h) + u(x, y, z - h);
      EXPECT_NEAR(at_point({3, 0, {}, 1}), (neighbors - 6 * u(x, y, z)) / (h * h), 1e-5);
    }
  }
} // namespace SchwarzMG::tests
