#pragma once

#include "schwarz/fitted/cell_profiles.h"
#include "schwarz/smoother_plan.h"

namespace SchwarzMG::internal
{
  /**
   * What the weights of the subdomains must be multiplied by where the boundary has edges, with the
   * margins filled in. Solids have no subdomains, so the factor is 1 over the sum of the weights
   * that are left, and 0 in a solid.
   *
   * Where the fixed face of a solid ends, a neighbour's subdomain would take its nodes for free
   * ones and overshoot. These nodes have a negative factor: only their own cell corrects them.
   * Collective.
   */
  template <typename Number>
  Field<Number> blending_factors(const Space &space, const CellProfiles &profiles,
                                 const std::array<AxisOverlap, 3> &overlap, Weight weight);
} // namespace SchwarzMG::internal
