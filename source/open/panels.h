#pragma once

#include "cut/shapes/polynomial.h"

#include <limits>
#include <vector>

namespace SchwarzMG::internal
{
  /// A Gaussian of the deviation σ counts as 0 beyond this many of them, where it is 2·10⁻¹¹.
  constexpr double gaussian_reach = 7;

  /// How fast the heat kernel of an axis can change.
  struct Smoothness
  {
    double sigma; ///< The deviation of the Gaussian, √(2t).

    /// Whether it has the term ln x, as it has around a cylinder.
    bool has_logarithm = false;

    /// The end of the longest interval from `x` on that one polynomial serves.
    double panel_end(double x) const;

    /// The points that interpolate it to ten digits on such an interval.
    Index n_points(const Interval &interval) const;
  };

  /// Piecewise interpolation in Chebyshev points, for the functions of some Smoothness.
  class Panels
  {
  public:
    /// It stops once it has more than `most_points`, and is then of no use.
    Panels(const Interval &interval, const Smoothness &smoothness,
           Index most_points = std::numeric_limits<Index>::max());

    const std::vector<double> &points() const { return its_points; }
    Index size() const { return length(panels); }

    const Interval &interval(const Index panel) const { return panels[panel].interval; }
    const Range &numbers(const Index panel) const { return panels[panel].numbers; }

    /// The panel that holds `x`, or the nearest.
    Index find(double x) const;

    /// The Lagrange polynomials of a panel at `x`, or their derivatives.
    void tabulate(Index panel, double x, double *values) const;
    std::vector<double> slopes(Index panel, double x) const;

  private:
    struct Panel
    {
      Interval interval;
      Range numbers; ///< Of its points.
    };

    std::vector<Panel> panels;
    std::vector<double> its_points, weights; ///< Those of the barycentric formula.
  };
} // namespace SchwarzMG::internal
