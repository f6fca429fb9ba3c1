#pragma once

#include "discretization/right_hand_side.h"
#include "solvers/discretization.h"

namespace SchwarzMG::app
{
  using namespace internal;

  /**
   * Whether the shift of a singular problem is more than the error of the quadrature on the nodes.
   * A shift whose integral is below `negligible` never is. Collective.
   */
  bool source_is_unbalanced(const Discretization &mesh, const Loads &loads, double shift,
                            double negligible);
} // namespace SchwarzMG::app
