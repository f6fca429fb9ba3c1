#pragma once

#include "discretization/shapes/implicit_shape.h"

#include <schwarzmg/discretization/array_problem.h>

namespace SchwarzMG::internal
{
  /// Appends the level sets of a caller's primitive to a shape, and returns its logic over them.
  Logic add_primitive(const SchwarzMG::Shape::Primitive &given, int dim, Argument argument,
                      ImplicitShape &shape);
} // namespace SchwarzMG::internal
