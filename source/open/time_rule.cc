#include "open/time_rule.h"

#include <boost/math/constants/constants.hpp>
#include <cmath>
#include <numeric>

namespace SchwarzMG::internal
{
  namespace
  {
    struct TimeThresholds
    {
      /// In ln t. The rule's error is 3 exp(-π² / step), or 10⁻⁹.
      static constexpr double step = 0.45;

      /// In the squared extent of the box. A grounded wire needs it all.
      static constexpr double last = 1e10;

      /// With one open direction the terms grow like √t, and so does their round-off.
      static constexpr double last_if_growing = 1e6;

      /// A term of a series ends it once it has fallen by this power of e.
      static constexpr double decay = 40;
    };

    /// The rule's sum of (t / first)^power exp(-λt) over the times from `first` on, which rise or
    /// fall with the sign of `direction`.
    double series(const double first, const double direction, const double power,
                  const double reaction)
    {
      double sum = 0;
      for (int k = 0;; ++k)
      {
        const double log_ratio = k * direction * TimeThresholds::step,
                     t = first * std::exp(log_ratio);
        sum += TimeThresholds::step * first *
               std::exp((k == 0 ? 0 : (1 + power) * log_ratio) - reaction * t);
        if (-(1 + power) * log_ratio > TimeThresholds::decay ||
            (direction > 0 && reaction * t > TimeThresholds::decay))
          return sum;
      }
    }
  } // namespace

  TimeRule::TimeRule(const std::vector<EndlessAxis> &axes, const double least_gap,
                     const double log_unit)
    : log_unit(log_unit)
  {
    double extent = 0;
    for (const EndlessAxis &axis : axes)
    {
      extent = std::max(extent, axis.is_radial ? axis.end(1) : axis.extent());
      late = {late.constant * late_kernel(axis).constant, late.power + late_kernel(axis).power};
    }
    its_times = {std::pow(least_gap / gaussian_reach, 2) / 2};
    const double last = late.power < 1 ? TimeThresholds::last_if_growing : TimeThresholds::last;
    while (its_times.back() < last * extent * extent)
      its_times.push_back(its_times[0] *
                          std::exp(TimeThresholds::step * static_cast<double>(its_times.size())));

    if (late.constant != 0 || late.power > 1)
      return;
    radii = {axes[0].end(0), axes[0].end(1)};
    for (const double time : its_times)
      ring_kernels.push_back(HeatKernel(axes[0], time)(radii.upper, radii.upper));
  }

  auto TimeRule::weights(const double reaction, const SourceKind kind) const -> Weights
  {
    constexpr double step = TimeThresholds::step;
    Weights result{{}, 0};
    for (const double time : its_times)
      result.of_times.push_back(step * time * std::exp(-reaction * time));

    // At first only the kernel across a wall changes, and a volume sees its integral.
    result.of_times.front() = series(its_times.front(), -1, -0.5, reaction);

    const double last = its_times.back();
    double &weight = result.of_times.back();
    if (!ring_kernels.empty() && reaction * last < TimeThresholds::decay)
      weight = last_weight_around_wire(result, reaction);
    else if (late.constant == 0)
      weight = series(last, 1, -late.power, reaction);
    else
    {
      // The last time stands for the second term of the late kernel, and the net source for the
      // first.
      weight = series(last, 1, -late.power - 1, reaction);
      const double scale = std::pow(last, -late.power);
      const double rest = reaction > 0 || late.power > 1
                            ? scale * series(last, 1, -late.power, reaction)
                          : late.power == 1 ? boost::math::double_constants::euler + step / 2 -
                                                std::log(4 * last / (log_unit * log_unit))
                                            : step * std::sqrt(last) / (1 - std::exp(step / 2));
      result.of_net_source = late.constant * (rest - scale * weight);
    }
    if (kind == SourceKind::volume)
      result.of_times.front() = series(its_times.front(), -1, 0, reaction);
    return result;
  }

  double TimeRule::last_weight_around_wire(const Weights &others, const double reaction) const
  {
    const double inner = std::sqrt(reaction) * radii.lower,
                 outer = std::sqrt(reaction) * radii.upper;
    const auto i0 = [](const double x) { return std::cyl_bessel_i(0., x); };
    const auto k0 = [](const double x) { return std::cyl_bessel_k(0., x); };
    const double exact =
      radii.upper * (reaction == 0 ? std::log(radii.upper / radii.lower)
                                   : k0(outer) * (i0(outer) - i0(inner) * k0(outer) / k0(inner)));
    return (exact - std::inner_product(ring_kernels.begin(), ring_kernels.end() - 1,
                                       others.of_times.begin(), 0.)) /
           ring_kernels.back();
  }
} // namespace SchwarzMG::internal
