#pragma once

#include "cut/shapes/polynomial.h"

#include <array>
#include <functional>
#include <vector>

namespace SchwarzMG::internal
{
  /// What an axis does at an end of the box.
  enum class End
  {
    open, ///< It goes on to infinity, or a radius to 0. So does the axis of revolution.
    mirror,
    ground,
    periodic
  };

  /// One axis of the box and of the space beyond it. A radius has the measure x dx over its upper
  /// edge.
  struct EndlessAxis
  {
    std::vector<double> edges;
    std::array<End, 2> ends;
    bool is_radial = false;

    double end(const int side) const { return side == 0 ? edges.front() : edges.back(); }
    double extent() const { return edges.back() - edges.front(); }
    double weight(const double x) const { return is_radial ? x / edges.back() : 1; }

    bool is_open_wall(const int side) const
    {
      return ends[side] == End::open && weight(end(side)) > 0;
    }
    bool is_bounded() const { return ends[1] != End::open && (is_radial || ends[0] != End::open); }
    bool is_grounded() const { return ends[0] == End::ground || ends[1] == End::ground; }
    bool surrounds_cylinder() const { return is_radial && ends[0] != End::open; }

    bool operator==(const EndlessAxis &other) const
    {
      return edges == other.edges && ends == other.ends && is_radial == other.is_radial;
    }
  };

  /// A smooth function on a part of an axis, and 0 beyond it.
  struct LineFunction
  {
    Interval support;
    std::function<void(const double *points, Index count, double *values)> evaluate;
    std::function<double(double)> slope;
  };
} // namespace SchwarzMG::internal
