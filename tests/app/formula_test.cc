#include "app/input/paper_model.h"
#include "app/parameters/formula.h"
#include "support/random.h"

#include <schwarzmg/base/exceptions.h>

#include <gtest/gtest.h>

namespace SchwarzMG::tests
{
  using namespace app;

  TEST(Formula, ReadsTheUsualNotations)
  {
    const std::vector<std::pair<std::string, double>> cases = {
      {"2*pi", 2 * M_PI},   {"2**3**2", 512},
      {"-2^2", -4},         {"2^-1", 0.5},
      {"+.5e1", 5},         {"1/3", 1. / 3},
      {"log(exp(2))", 2},   {"sin (0)", 0},
      {"max(0,5)", 5},      {"1 < 2 && 3 < 2 ? 4 : 5", 5},
      {"1 < 2 | 3 < 2", 1}, {"if(1 >= 1, 6, 7)", 6},
      {"mod(-1, 3)", 2},    {"2\u00D7\u03C0", 2 * M_PI}};
    for (const auto &[expression, value] : cases)
      EXPECT_DOUBLE_EQ(evaluate_number(expression, {}), value) << expression;
  }

  TEST(Formula, RefusesWhatWouldBeMisread)
  {
    for (const char *expression : {"0,5", "2 pi", "2pi", "1 000", "", "nan", "inf", "1/0", "1e999",
                                   "x", "sin(0,5)", "pi = 3", "5%", "1.2.3"})
      EXPECT_THROW(evaluate_number(expression, {}), InvalidInput) << expression;
    EXPECT_THROW(Formula("x = 1 ? 2 : 3", {}, {"x"}), InvalidInput);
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
