#pragma once

#include "discretization/operator/right_hand_side.h"
#include "postprocess/nodal_field.h"
#include "solvers/problem/fine_operator.h"

namespace SchwarzMG::internal
{
  struct Integrals
  {
    double of_u = 0;
    double volume = 0;
  };

  /// Over the open cells and the pieces. Collective.
  Integrals integrate(const NodalField &u);

  /**
   * ∫ ν ∂n u with the outer normal, for each part of the boundary that is not periodic. It is the
   * scheme's own face flux with its penalty, so with ∫ (f - λu) the fluxes sum to zero as exactly
   * as the system is solved. `data` is what the g of the parts add. Collective.
   */
  std::vector<std::pair<std::string, double>>
  boundary_fluxes(const FineOperator &fine, const Field<double> &u, DataFluxes data);
} // namespace SchwarzMG::internal
