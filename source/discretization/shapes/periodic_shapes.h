#pragma once

#include "discretization/shapes/implicit_shape.h"

namespace SchwarzMG::internal
{
  /**
   * The shape wrapped around the periodic axes: what leaves the box through
   * one wall comes back through the opposite one. A shape stays as it is if it is periodic already,
   * or has no end along such an axis. So does a level set that has no values outside the box.
   *
   * Throws InvalidInput about a shape without an end of which a part or a hole leaves the box,
   * since the two rules then differ. It does not communicate, and all ranks get the same result.
   */
  ImplicitShape with_periodic_images(ImplicitShape shape, const Grid &grid);
} // namespace SchwarzMG::internal
