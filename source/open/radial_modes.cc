#include "open/radial_modes.h"

#include <boost/math/tools/toms748_solve.hpp>
#include <cmath>
#include <numeric>

namespace SchwarzMG::internal
{
  namespace
  {
    Interval ring_at(const EndlessAxis &axis, const int side, const double width)
    {
      const double least = axis.ends[0] == End::open ? 0 : axis.end(0),
                   most = axis.ends[1] == End::open ? HUGE_VAL : axis.end(1);
      return side == 0 ? Interval{least, std::min(least + width, most)}
                       : Interval{std::max(most - width, least), most};
    }
  } // namespace

  RadialModes::Mode::Mode(const double k, const double inner, const End end)
    : k(k), of_j(1), of_y(0)
  {
    if (k * inner == 0)
      return;
    const double j = end == End::mirror ? ::j1(k * inner) : ::j0(k * inner),
                 y = end == End::mirror ? ::y1(k * inner) : ::y0(k * inner);
    of_j = -y / std::hypot(j, y);
    of_y = j / std::hypot(j, y);
  }

  double RadialModes::Mode::value(const double r) const
  {
    return of_j * ::j0(k * r) + (of_y == 0 ? 0 : of_y * ::y0(k * r));
  }

  double RadialModes::Mode::slope(const double r) const
  {
    return -of_j * ::j1(k * r) - (of_y == 0 ? 0 : of_y * ::y1(k * r));
  }

  RadialModes::RadialModes(const EndlessAxis &axis, const int side, const Smoothness &smoothness)
    : ring(ring_at(axis, side, 2 * gaussian_reach * smoothness.sigma)),
      in_box{std::max(ring.lower, axis.end(0)), std::min(ring.upper, axis.end(1))},
      panels(in_box, smoothness)
  {
    // An end that is not the axis's own is a mirror, which has no logarithm even near the centre.
    const End inner =
      ring.lower == axis.end(0) && axis.ends[0] == End::ground ? End::ground : End::mirror;
    const End outer =
      ring.upper == axis.end(1) && axis.ends[1] == End::ground ? End::ground : End::mirror;
    if (inner == End::mirror && outer == End::mirror)
      modes.emplace_back(0, ring.lower, inner);

    // The roots are about π over the width apart, but a thin wire has a first one near 0.
    const auto mismatch = [&](const double k)
    {
      const Mode mode(k, ring.lower, inner);
      return outer == End::mirror ? mode.slope(ring.upper) : mode.value(ring.upper);
    };
    const double step = 1 / (ring.upper - ring.lower);
    for (Index i = 0; static_cast<double>(i) * step * smoothness.sigma < gaussian_reach; ++i)
    {
      const double low = std::max(static_cast<double>(i), 0.05) * step,
                   high = static_cast<double>(i + 1) * step;
      if (const double at_low = mismatch(low), at_high = mismatch(high);
          (at_low < 0) != (at_high < 0))
      {
        std::uintmax_t most_steps = 50;
        modes.emplace_back(
          boost::math::tools::toms748_solve(mismatch, low, high, at_low, at_high,
                                            boost::math::tools::eps_tolerance<double>(), most_steps)
            .first,
          ring.lower, inner);
      }
    }

    table = Matrix(length(modes), length(panels.points()));
    for (Index m = 0; m < length(modes); ++m)
    {
      const Mode &mode = modes[m];
      const auto squares_up_to = [&](const double r) {
        return r * axis.weight(r) / 2 * (std::pow(mode.value(r), 2) + std::pow(mode.slope(r), 2));
      };
      const double share = std::exp(-std::pow(mode.k * smoothness.sigma, 2) / 2) /
                           (squares_up_to(ring.upper) - squares_up_to(ring.lower));
      for (Index p = 0; p < table.n_columns(); ++p)
        table(m, p) = share * mode.value(panels.points()[p]);
    }
  }

  LineFunction RadialModes::around(const double x) const
  {
    std::vector<double> samples(table.n_columns());
    for (Index m = 0; m < length(modes); ++m)
    {
      const double value = modes[m].value(x);
      for (Index p = 0; p < length(samples); ++p)
        samples[p] += value * table(m, p);
    }

    const auto evaluate = [this, samples](const double *points, const Index count, double *values)
    {
      std::vector<double> basis(samples.size());
      for (Index p = 0; p < count; ++p)
      {
        const Index panel = panels.find(points[p]);
        const Range own = panels.numbers(panel);
        panels.tabulate(panel, points[p], basis.data());
        values[p] =
          std::inner_product(basis.begin(), basis.begin() + own.size(), &samples[own.begin], 0.);
      }
    };
    const auto slope = [this, samples](const double s)
    {
      const std::vector<double> basis = panels.slopes(panels.find(s), s);
      return std::inner_product(basis.begin(), basis.end(),
                                &samples[panels.numbers(panels.find(s)).begin], 0.);
    };
    return {in_box, evaluate, slope};
  }
} // namespace SchwarzMG::internal
