#include "open/panels.h"

#include "kernels/dense/rules.h"

#include <algorithm>
#include <cmath>

namespace SchwarzMG::internal
{
  namespace
  {
    struct PanelThresholds
    {
      /// In deviations. It takes 42 points. Longer panels have fewer per length, but each node
      /// costs as many operations as its panel has points.
      static constexpr double longest = 10;

      /// The first Chebyshev coefficient that is left out.
      static constexpr double accuracy = 1e-10;

      /// A logarithm gets panels up to this multiple of their start.
      static constexpr double widest_ratio = 3;
    };
  } // namespace

  double Smoothness::panel_end(const double x) const
  {
    return std::min(x + PanelThresholds::longest * sigma,
                    has_logarithm ? PanelThresholds::widest_ratio * x : HUGE_VAL);
  }

  Index Smoothness::n_points(const Interval &interval) const
  {
    // The coefficient 2n of exp(-c ξ²) is below 2 (c/4)ⁿ / n!.
    const double half = (interval.upper - interval.lower) / 2,
                 c = half * half / (2 * sigma * sigma);
    Index n = 0;
    for (double coefficient = 2; coefficient > PanelThresholds::accuracy;
         coefficient *= c / static_cast<double>(4 * ++n))
      ;
    const double decay = has_logarithm ? std::acosh(interval.lower / half + 1) : HUGE_VAL;
    return std::max<Index>(
      {2 * n, 4, std::lround(-std::log(PanelThresholds::accuracy) / decay) + 2});
  }

  Panels::Panels(const Interval &interval, const Smoothness &smoothness, const Index most_points)
  {
    for (double lower = interval.lower;
         lower < interval.upper && length(its_points) <= most_points;)
    {
      // The last panels share what is left evenly.
      const double rest = interval.upper - lower,
                   count = std::ceil(rest / (smoothness.panel_end(lower) - lower) - 1e-9);
      const double upper = count > 1 ? lower + rest / count : interval.upper;
      const Index first = length(its_points), n = smoothness.n_points({lower, upper});
      panels.push_back({{lower, upper}, {first, first + n}});
      for (Index i = 0; i < n; ++i)
      {
        const double angle = M_PI * static_cast<double>(2 * i + 1) / static_cast<double>(2 * n);
        its_points.push_back(lower + (upper - lower) * (1 - std::cos(angle)) / 2);
        weights.push_back((i % 2 == 0 ? 1 : -1) * std::sin(angle));
      }
      lower = upper;
    }
  }

  Index Panels::find(const double x) const
  {
    return std::partition_point(panels.begin(), panels.end() - 1,
                                [x](const Panel &panel) { return panel.interval.upper < x; }) -
           panels.begin();
  }

  void Panels::tabulate(const Index panel, const double x, double *values) const
  {
    constexpr double on_a_point = 1e-200; // The distance that stands for 0.
    const Range own = numbers(panel);
    double sum = 0;
    for (Index i = 0; i < own.size(); ++i)
    {
      const double distance = x - its_points[own.begin + i];
      sum += values[i] = weights[own.begin + i] / (distance == 0 ? on_a_point : distance);
    }
    std::transform(values, values + own.size(), values,
                   [scale = 1 / sum](const double value) { return scale * value; });
  }

  std::vector<double> Panels::slopes(const Index panel, const double x) const
  {
    return lagrange(
             {its_points.begin() + numbers(panel).begin, its_points.begin() + numbers(panel).end},
             {x}, 1)
      .entries();
  }
} // namespace SchwarzMG::internal
