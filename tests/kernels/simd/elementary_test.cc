#include "kernels/simd/elementary.h"
#include "support/random.h"

#include <gtest/gtest.h>

#include <functional>
#include <limits>

namespace SchwarzMG::tests
{
  namespace
  {
    /// Ordinary arguments of every size and sign, and the special ones.
    std::vector<double> arguments()
    {
      Random random(1);
      std::vector<double> list = {0,     -0.,      1,         2,   -3,  1e-310,
                                  1e308, HUGE_VAL, -HUGE_VAL, NAN, 710, -750};
      for (int i = 0; i < 2001; ++i)
        list.push_back(random.real() * std::pow(10, random.real(-8, 6)));
      std::shuffle(list.begin(), list.end(), random.engine);
      return list;
    }

    void compare(const Elementary function, const std::function<double(double)> &exact,
                 const double ulps, const double base = 1)
    {
      const std::vector<double> in = arguments();
      std::vector<double> out = in;
      apply_in_bulk(function, out.data(), out.data(), length(out), base);
      for (Index i = 0; i < length(in); ++i)
        if (const double expected = exact(in[i]); std::isnan(expected))
          EXPECT_TRUE(std::isnan(out[i])) << in[i];
        else if (std::isinf(expected))
          EXPECT_EQ(out[i], expected) << in[i];
        else
          EXPECT_NEAR(out[i], expected,
                      ulps * std::numeric_limits<double>::epsilon() * std::abs(expected))
            << in[i];
    }
  } // namespace

  TEST(Elementary, EqualsTheCLibrary)
  {
    using Function = double (*)(double);
    compare(Elementary::abs, Function(std::fabs), 0);
    compare(Elementary::sqrt, Function(std::sqrt), 0);
    compare(Elementary::exp, Function(std::exp), 3);
    compare(Elementary::log, Function(std::log), 3);
    compare(Elementary::sin, Function(std::sin), 3);
    compare(Elementary::cos, Function(std::cos), 3);
    compare(Elementary::tanh, Function(std::tanh), 3);
  }

  TEST(Elementary, PowersAreCloseAndWholeOnesExact)
  {
    for (const double base : {1e-6, 0.5, 1.0001, 10., 1000.})
      compare(
        Elementary::power, [base](const double x) { return std::pow(base, x); }, 4, base);

    std::vector<double> values = {0, 0.5, 1, 2, 3};
    apply_in_bulk(Elementary::power, values.data(), values.data(), length(values), 10);
    EXPECT_EQ(values[0] + values[2] + values[3] + values[4], 1111);
  }
} // namespace SchwarzMG::tests
