#pragma once

#include "discretization/operator/right_hand_side.h"

#include "solvers/problem/fine_operator.h"

namespace SchwarzMG::internal
{
  /// With its solids.
  double box_volume(const Grid &grid);

  /// The integral of F - ν Gu over the volume of the whole box. Collective.
  Position mean_flux(const FineOperator &fine, const Field<double> &u, const Loads &loads);

  /**
   * ∫ (ν ∂n u - F·n) with the outer normal, for each part of the boundary that is not periodic. It
   * is the scheme's own face flux with its penalty, so with ∫ (f - λu) the fluxes sum to zero as
   * exactly as the system is solved. `data` is what the loads add. Collective.
   */
  std::vector<std::pair<std::string, double>>
  boundary_fluxes(const FineOperator &fine, const Field<double> &u, DataFluxes data);
} // namespace SchwarzMG::internal
