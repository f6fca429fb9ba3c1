#pragma once

#include "discretization/operator/laplace_operator.h"

namespace SchwarzMG::internal
{
  /// Throws InvalidInput if a solid, a patch or the surface of a material touches an open wall.
  /// Collective.
  void check_open_walls_are_clear(const Space &space);

  /// What lies beyond the open walls, in the solver's units.
  struct OuterMedium
  {
    std::array<double, 3> nu = {1, 1, 1};
    double reaction = 1; ///< Over the operator's λ.
  };

  /// Throws InvalidInput unless ν and λ are constant in the cells along the open walls. Collective.
  OuterMedium outer_medium(const LaplaceOperator<double> &matrix);

  /// What fixes u in the regions that reach an open wall, apart from the walls.
  struct Holds
  {
    double of_parts = 0;    ///< ∫ α, or infinity if there is an electrode.
    double of_reaction = 0; ///< ∫ λ over the operator's λ.
  };

  /// Collective.
  Holds find_holds(const LaplaceOperator<double> &matrix);
} // namespace SchwarzMG::internal
