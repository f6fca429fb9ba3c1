#pragma once

#include "discretization/brick_mesh.h"

namespace SchwarzMG::internal
{

  /**
   * A warning if an array for a solid has other values in domain cells above it, and so may have
   * been meant to be read there. Collective.
   */
  std::vector<std::string> misplaced_value_warnings(const BrickMesh &mesh, Index part,
                                                    const Sampler &function);
} // namespace SchwarzMG::internal
