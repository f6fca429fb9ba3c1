#pragma once

#include "open/radial_modes.h"

#include <optional>

namespace SchwarzMG::internal
{
  /**
   * The solution of ∂k/∂t = Δk on one axis, at one time, from a unit source. It is a Gaussian with
   * its images in the walls, or on a radius
   *
   *     exp(-(x² + s²) / 4t) I₀(x s / 2t) / 2t.
   */
  class HeatKernel
  {
  public:
    /// The axis must outlive it.
    HeatKernel(const EndlessAxis &axis, double time);

    const Smoothness smoothness;

    /// Functions that sum to the kernel between `x` and the points of the box. They are valid while
    /// this object is.
    std::vector<LineFunction> around(double x) const;

    double operator()(double x, double s) const;

  private:
    LineFunction gaussian(double centre, double sign) const;
    LineFunction ring(double radius) const;

    const EndlessAxis &axis;
    double time, reach;
    std::array<std::optional<RadialModes>, 2> cylinders;
  };

  /// At late times the kernel is `constant` t^-power, and terms that are smaller by 1/t. Beside a
  /// ground the constant is 0, and `power` is that of the leading term.
  struct LateKernel
  {
    double constant = 1, power = 0;
  };

  LateKernel late_kernel(const EndlessAxis &axis);
} // namespace SchwarzMG::internal
