#pragma once

#include "open/heat_kernel.h"

namespace SchwarzMG::internal
{
  enum class SourceKind
  {
    volume,
    layers
  };

  /**
   * The Green's function of λ - Δ is ∫ exp(-λt) k(t) dt, where k is the product of the axes' heat
   * kernels. This is the trapezoidal rule in ln t for it. The times serve every λ: before the first
   * and after the last, k follows a power of t, and those terms are summed into the two.
   *
   * With λ = 0 and fewer than three open directions the integral diverges by a constant, which is
   * left out. The function then approaches -ln(r) / 2π or -|x| / 2.
   */
  class TimeRule
  {
  public:
    /// `least_gap` is the distance between an open wall and the nearest point on another. The r
    /// under the logarithm is measured in `log_unit`.
    TimeRule(const std::vector<EndlessAxis> &axes, double least_gap, double log_unit);

    const std::vector<double> &times() const { return its_times; }

    struct Weights
    {
      std::vector<double> of_times;
      double of_net_source; ///< It adds this multiple of itself everywhere.
    };

    Weights weights(double reaction, SourceKind kind) const;

    /// With λ = 0, the number of directions in which the field of a net source spreads. It is 3 if
    /// a ground takes it up.
    int n_far_directions() const
    {
      return late.constant == 0 ? 3 : static_cast<int>(2 * late.power);
    }

  private:
    /// Around a grounded wire alone, k falls like 1 / (t ln² t). The last weight is then the one
    /// that makes the rule exact for a ring on the open wall.
    double last_weight_around_wire(const Weights &others, double reaction) const;

    std::vector<double> its_times;
    LateKernel late;
    double log_unit;

    Interval radii = {};
    std::vector<double> ring_kernels; ///< [time], only around a grounded wire.
  };
} // namespace SchwarzMG::internal
