#pragma once

#include "discretization/shapes/implicit_shape.h"

namespace SchwarzMG::internal
{
  // Each shape here starts its refusals with its `name`. In 2D it is cut by the plane z = 0.

  struct Ball
  {
    Position centre;
    double radius;
  };

  /// Their union. Balls of radius 0, and repeated ones, add nothing to it.
  ImplicitShape balls_shape(std::string name, std::vector<Ball> balls);

  /// The balls, if the shape is nothing but their union. In 2D they are discs.
  std::optional<std::vector<Ball>> balls_of(const ImplicitShape &shape, int dim);

  /// The least box around some balls.
  IntervalBox extent_of(const std::vector<Ball> &balls);

  /// A corner may be infinite.
  ImplicitShape box_shape(std::string name, const Position &lower, const Position &upper, int dim);

  /// It has flat ends, around the two points of its axis.
  ImplicitShape cylinder_shape(std::string name, const Position &start, const Position &end,
                               double radius);
} // namespace SchwarzMG::internal
