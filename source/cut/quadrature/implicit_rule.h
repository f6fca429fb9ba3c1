#pragma once

#include "cut/quadrature/position.h"
#include "cut/quadrature/signs.h"
#include "cut/shapes/polynomial.h"

#include <numeric>

// Gauss rules on the parts into which level sets cut the box [-1, 1]^dim, by the method of R. Saye
// (SIAM J. Sci. Comput. 37, 2015). Along a direction in which all of them are monotone, the lines
// are split at their roots. The integral over those lines is smooth but for where a surface leaves
// the box or meets another, so it is a problem of the same kind with one direction less. A box
// without such a direction is divided.
namespace SchwarzMG::internal
{
  /// The directions that a rule spans.
  using Axes = std::array<bool, 3>;

  struct PointRule
  {
    std::vector<Position> points;
    std::vector<double> weights;

    Index size() const { return length(points); }

    /// Adds some points of another rule.
    void append(const PointRule &other, const Range &range)
    {
      points.insert(points.end(), other.points.begin() + range.begin,
                    other.points.begin() + range.end);
      weights.insert(weights.end(), other.weights.begin() + range.begin,
                     other.weights.begin() + range.end);
    }

    /// The sum of the weights of some points, or of all.
    double volume(const Range &range) const
    {
      return std::accumulate(weights.begin() + range.begin, weights.begin() + range.end, 0.);
    }
    double volume() const { return volume({0, size()}); }
  };

  /// A rule on a surface. Each weight is a vector along the normal.
  struct SurfaceRule
  {
    std::vector<Position> points, areas;

    Index size() const { return length(points); }

    /// Adds some points of another rule, with their normals times `sign`.
    void append(const SurfaceRule &other, const Range &range, const double sign)
    {
      points.insert(points.end(), other.points.begin() + range.begin,
                    other.points.begin() + range.end);
      areas.insert(areas.end(), other.areas.begin() + range.begin, other.areas.begin() + range.end);
      for (Index p = size() - range.size(); p < size() && sign < 0; ++p)
        areas[p] = moved({}, -1, areas[p]);
    }
  };

  /// A rule whose points come in sectors, each of which is connected and has one label.
  struct SectorRule : PointRule
  {
    struct Sector
    {
      Range points;
      Signs signs;
    };

    std::vector<Sector> sectors;
  };

  /// The level sets vary by about 1. It suits the products of two polynomials of total `degree`.
  SectorRule implicit_volume_rule(const std::vector<Polynomial> &level_sets, const Labeling &label,
                                  const Axes &axes, int degree);

  /**
   * The same on the surface of one of the level sets, with the normal along its gradient. It may
   * leave out places where that surface changes no label.
   */
  SurfaceRule implicit_surface_rule(const std::vector<Polynomial> &level_sets, Index which,
                                    const Labeling &label, const Axes &axes, int degree);
} // namespace SchwarzMG::internal
