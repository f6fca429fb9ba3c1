#pragma once

#include "discretization/shapes/quadric.h"
#include "input/syntax/expression.h"

namespace SchwarzMG::internal
{
  /**
   * A quadric with the sign of a formula, if that is a plane, or a ball or the like along the axes.
   * It sees through a root, an exponential or another monotone function around it, so a distance or
   * a Gaussian gives the same ball as a sum of squares, however small.
   */
  std::optional<Quadric> quadric_of(const Term &level_set);
} // namespace SchwarzMG::internal
