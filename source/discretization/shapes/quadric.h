#pragma once

#include "cut/shapes/polynomial.h"

namespace SchwarzMG::internal
{
  using IntervalBox = std::array<Interval, 3>;

  /// The space that some cells take. In 2D, z is 0.
  IntervalBox space_of(const Grid &grid, const IndexBox &cells);

  Position centre_of(const IntervalBox &box);

  /// A polynomial of total degree 2 in the distances from an origin: the level set of a plane, a
  /// ball or a cylinder.
  struct Quadric
  {
    Position origin = {};
    double constant = 0;
    Position slopes = {}, squares = {};
    Position products = {}; ///< Of yz, zx and xy.

    double operator()(const Position &x) const;

    /// The same function, written about another origin.
    Quadric about(const Position &point) const;

    /// It holds all values in the box. Without products it is the least such interval.
    Interval range(const IntervalBox &box) const;

    /// In coordinates that run from -1 to 1 over the box.
    Polynomial on(const IntervalBox &box) const;

    /// With coordinate `d` fixed.
    Quadric on_plane(int d, double x) const;
  };
} // namespace SchwarzMG::internal
