#pragma once

#include "postprocess/nodal_field.h"

namespace SchwarzMG::internal
{
  /// Why u has no reaction energy, as a sentence. It must have a singular part.
  std::optional<std::string> reaction_energy_obstacle(const NodalField &u);

  /**
   * Half the sum of each point source's strength times u there, less the Coulomb potentials of all
   * sources in the ν at that point. There must be no obstacle. Collective.
   */
  double reaction_energy(const NodalField &u);
} // namespace SchwarzMG::internal
