#pragma once

#include "discretization/space/axis.h"

namespace SchwarzMG::internal
{
  /**
   * A matrix G with Gᵀ G = L, on a range of nodes that may wrap around. Its rows are the terms of
   * the energy as a sum of squares. L itself adds up terms that may differ by twenty orders of
   * magnitude, and loses the small ones; in G each keeps its own row.
   */
  Matrix energy_factor(const Axis &axis, Range nodes);
} // namespace SchwarzMG::internal
