#pragma once

#include "base/matrix.h"
#include "open/endless_axis.h"
#include "open/panels.h"

namespace SchwarzMG::internal
{
  /**
   * The heat kernel of a radius near a cylindrical wall, which has no mirror image.
   *
   * Heat does not get farther than its reach. So the kernel is that of a ring of twice this width,
   * whatever bounds it on the other side. That takes some thirty of its modes, which are Bessel
   * functions.
   */
  class RadialModes
  {
  public:
    RadialModes(const EndlessAxis &axis, int side, const Smoothness &smoothness);

    /// The kernel between `x`, which is within reach of the wall, and the other points.
    LineFunction around(double x) const;

  private:
    /// of_j J₀(k r) + of_y Y₀(k r)
    struct Mode
    {
      double k, of_j, of_y;

      /// The one that meets the condition at the inner radius.
      Mode(double k, double inner, End end);

      double value(double r) const;
      double slope(double r) const; ///< Over k.
    };

    Interval ring, in_box;
    Panels panels;
    std::vector<Mode> modes;
    Matrix table; ///< [mode][point of the panels], times the mode's share of the kernel.
  };
} // namespace SchwarzMG::internal
