#pragma once

#include "cut/quadrature/implicit_rule.h"

#include <optional>

// Spheres and planes meet each other, and the faces of a cell, in circles and lines. So the parts
// of a cell between them need no fits and no division into boxes.
namespace SchwarzMG::internal
{
  /// The level set a |y|² + b·y + c. It is a plane if a is 0.
  struct Sphere
  {
    double a;
    Position b;
    double c;

    double operator()(const Position &y) const { return dot(moved(b, a, y), y) + c; }
    Position gradient(const Position &y) const { return moved(b, 2 * a, y); }

    /// The square of the slope on the surface. It is negative if there is no surface.
    double squared_slope() const { return dot(b, b) - 4 * a * c; }

    /// The two t at which y + t × direction lies on the surface. One that does not exist is not
    /// finite. A `value` at y may be passed in place of the true one.
    std::array<double, 2> roots(const Position &y, const Position &direction,
                                std::optional<double> value = std::nullopt) const;
  };

  /// The surfaces of a cell in coordinates y in which they are round: each coordinate of the cell
  /// times its scale.
  struct Spheres
  {
    /// Empty unless all level sets are spheres or planes along these axes, in one set of scales.
    /// Planes alone do not count, since the general rules are exact for them.
    static std::optional<Spheres> of(const std::vector<Polynomial> &level_sets, const Axes &axes);

    Position scales = {1, 1, 1};
    std::vector<Sphere> list;

    Position from_cell(const Position &x) const
    {
      return {x[0] * scales[0], x[1] * scales[1], x[2] * scales[2]};
    }
  };

  /// The same as a Sphere, in a plane.
  struct Circle
  {
    double a, b, c, d; ///< Of a (u² + v²) + b u + c v + d.

    double operator()(const double u, const double v) const
    {
      return (a * u + b) * u + (a * v + c) * v + d;
    }
    Circle times(const double factor) const
    {
      return {factor * a, factor * b, factor * c, factor * d};
    }
  };

  /**
   * Coordinates (u, v) on a plane, or on half of a sphere by the stereographic projection, which
   * keeps circles circles. All is counted from a point on the surface, so a large radius costs no
   * digits.
   */
  struct Chart
  {
    /// The chart around the point of a sphere that is nearest to the centre of the cell, and the
    /// opposite one if the cell reaches it. There is none if the level set has no zeros.
    static std::vector<Chart> of(const Sphere &sphere, const Position &scales);

    /// That of the plane across direction `d` at this coordinate of the cell.
    static Chart of_face(int d, double at, const Position &scales);

    Position origin;
    std::array<Position, 2> tangents;
    Position normal;  ///< At the origin. It points to where the level set is positive.
    double curvature; ///< It is positive if the normal points away from the centre.
    Position scales;

    /// The step from the origin to a point, and the factor by which lengths shrink there.
    std::pair<Position, double> step_to(const double u, const double v) const
    {
      const double drop = curvature * (u * u + v * v) / 2, factor = 1 / (1 + curvature * drop / 2);
      const Position step = moved(moved(moved({}, u, tangents[0]), v, tangents[1]), -drop, normal);
      return {moved({}, factor, step), factor};
    }

    Position point(const double u, const double v) const
    {
      return moved(origin, 1, step_to(u, v).first);
    }

    Position to_cell(const Position &y) const
    {
      return {y[0] / scales[0], y[1] / scales[1], y[2] / scales[2]};
    }

    /// (u, v) of a point on the surface.
    std::array<double, 2> coordinates(const Position &y) const;

    /// A function of (u, v) with the sign that a level set has on this surface.
    Circle trace_of(const Sphere &other) const;
  };
} // namespace SchwarzMG::internal
