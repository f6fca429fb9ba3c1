#pragma once

#include "discretization/brick_mesh.h"

#include <schwarzmg/base/arrays.h>

namespace SchwarzMG::internal
{
  /// For each node of an own cut cell, as [z][y][x], whether it lies in a solid.
  std::vector<bool> solid_nodes(const BrickMesh &mesh, const Index3 &cell);

  /**
   * A plain nodal array stands for one polynomial in each cut cell. But one that comes from a
   * result holds 0 at the solid nodes, or what arithmetic has made of that, and those are no data.
   *
   * If the solid nodes of all cut cells hold one and the same number, or NaN, this returns a dense
   * copy in which they continue the values of the domain nodes around them. Else it returns
   * nothing. `array` is null on a rank that has no such array. Collective.
   */
  std::optional<std::vector<double>> continued_into_solids(const BrickMesh &mesh,
                                                           const InputArray *array,
                                                           const std::string &name,
                                                           Admissible admissible);
} // namespace SchwarzMG::internal
