#include "open/heat_kernel.h"

#include "kernels/simd/elementary.h"

#include <boost/math/special_functions/bessel.hpp>
#include <cmath>

namespace SchwarzMG::internal
{
  namespace
  {
    /// Beyond this deviation, in extents of a bounded axis, only its constant mode is left.
    constexpr double settled_sigma = 4.5;

    /// exp(-z) I(z) of the order 0 or 1.
    double scaled_bessel(const int order, const double z)
    {
      constexpr double asymptotic = 50; // From here on, eight terms of the series give all digits.
      if (z < asymptotic)
        return std::exp(-z) *
               boost::math::cyl_bessel_i(order, z,
                                         boost::math::policies::make_policy(
                                           boost::math::policies::promote_double<false>()));
      double sum = 1;
      for (int k = 8; k > 0; --k)
        sum = 1 + sum * ((2 * k - 1) * (2 * k - 1) - 4 * order) / (8 * k * z);
      return sum / std::sqrt(2 * M_PI * z);
    }

    void fill_gaussian(const double centre, const double time, const double *points,
                       const Index count, double *values)
    {
      std::transform(points, points + count, values,
                     [centre, factor = -1 / (4 * time)](const double s)
                     { return factor * (s - centre) * (s - centre); });
      apply_in_bulk(Elementary::exp, values, values, count);
    }
  } // namespace

  HeatKernel::HeatKernel(const EndlessAxis &axis, const double time)
    : smoothness{std::sqrt(2 * time), axis.surrounds_cylinder()}, axis(axis), time(time),
      reach(gaussian_reach * smoothness.sigma)
  {
    for (int side = 0; side < 2; ++side)
      if (axis.is_radial && axis.ends[side] != End::open)
        cylinders[side].emplace(axis, side, smoothness);
  }

  LineFunction HeatKernel::gaussian(const double centre, const double sign) const
  {
    const double height = sign / std::sqrt(4 * M_PI * time);
    return {{centre - reach, centre + reach},
            [=](const double *points, const Index count, double *values)
            {
              fill_gaussian(centre, time, points, count, values);
              std::transform(values, values + count, values,
                             [height](const double value) { return height * value; });
            },
            [=](const double s) {
              return height * (centre - s) / (2 * time) *
                     std::exp(-std::pow(s - centre, 2) / (4 * time));
            }};
  }

  LineFunction HeatKernel::ring(const double radius) const
  {
    const double height = axis.end(1) / (2 * time);
    return {{radius - reach, radius + reach},
            [=](const double *points, const Index count, double *values)
            {
              fill_gaussian(radius, time, points, count, values);
              for (Index p = 0; p < count; ++p)
                values[p] *= height * scaled_bessel(0, radius * points[p] / (2 * time));
            },
            [=](const double s)
            {
              const double z = radius * s / (2 * time);
              return height * std::exp(-std::pow(s - radius, 2) / (4 * time)) *
                     (radius * scaled_bessel(1, z) - s * scaled_bessel(0, z)) / (2 * time);
            }};
  }

  std::vector<LineFunction> HeatKernel::around(const double x) const
  {
    const double lower = axis.end(0), upper = axis.end(1), extent = axis.extent();
    if (axis.is_radial)
      return {cylinders[0] && x - lower < reach   ? cylinders[0]->around(x)
              : cylinders[1] && upper - x < reach ? cylinders[1]->around(x)
                                                  : ring(x)};
    if (axis.is_bounded() && smoothness.sigma > settled_sigma * extent)
    {
      if (axis.is_grounded())
        return {};
      return {{{lower, upper},
               [extent](const double *, const Index count, double *values)
               { std::fill_n(values, count, 1 / extent); },
               [](double) { return 0.; }}};
    }

    // The images beyond each end, from the nearest on.
    std::vector<LineFunction> functions = {gaussian(x, 1)};
    for (int first = 0; first < 2; ++first)
    {
      double centre = x, sign = 1;
      for (int n = 0; axis.ends[(first + n) % 2] != End::open; ++n)
      {
        const End end = axis.ends[(first + n) % 2];
        const double outwards = 2 * first - 1, plane = axis.end(first) + n * outwards * extent;
        centre = end == End::periodic ? centre + outwards * extent : 2 * plane - centre;
        sign = end == End::ground ? -sign : sign;
        if (centre + reach < lower || centre - reach > upper)
          break;
        functions.push_back(gaussian(centre, sign));
      }
    }
    return functions;
  }

  double HeatKernel::operator()(const double x, const double s) const
  {
    double sum = 0, value = 0;
    for (const LineFunction &function : around(x))
      if (function.support.lower <= s && s <= function.support.upper)
      {
        function.evaluate(&s, 1, &value);
        sum += value;
      }
    return sum;
  }

  LateKernel late_kernel(const EndlessAxis &axis)
  {
    const double share = axis.is_grounded() ? 0 : 1, outer = axis.end(1);
    if (axis.is_bounded())
    {
      const double inner = axis.ends[0] == End::open ? 0 : axis.end(0);
      return {share / ((outer - inner) * axis.weight((inner + outer) / 2)),
              axis.is_grounded() ? HUGE_VAL : 0};
    }
    if (axis.is_radial)
      return {share * outer / 2, 1};
    return {share * (axis.ends[0] == axis.ends[1] ? 1 : 2) / std::sqrt(4 * M_PI),
            axis.is_grounded() ? 1.5 : 0.5};
  }
} // namespace SchwarzMG::internal
