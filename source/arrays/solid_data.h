#pragma once

// An array of data on a solid has them in the solid's own cells, and those may be another rank's.

#include "discretization/brick_mesh.h"

namespace SchwarzMG::internal
{
  /// Nodal values that also hold on the layer of nodes beyond each side of the brick. Any other
  /// function stays as it is. Collective.
  Sampler with_neighbors(const Sampler &function, const Grid &grid, const Partition &partition,
                         const std::vector<double> &nodes);

  /**
   * A warning if an array for a solid has other values in open cells above it, and so may have been
   * meant to be read there. Collective.
   */
  std::vector<std::string> misplaced_value_warnings(const BrickMesh &mesh, Index part,
                                                    const Sampler &function);
} // namespace SchwarzMG::internal
