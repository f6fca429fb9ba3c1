#pragma once

#include "input/field_input.h"
#include "solvers/description.h"

namespace SchwarzMG::internal
{
  /// The section Boundary.
  struct BoundaryInput
  {
    static void declare(Parameters &parameters);
    BoundaryInput(const Parameters &parameters, const Constants &constants, int dim);

    /// A wall whose α varies has the α = 1 here.
    std::array<Wall, 6> walls = {};

    std::array<std::optional<Sampler>, 6> variable_robin;

    /// The g of each part, in the order of Boundary::parts.
    std::vector<Sampler> values;
  };

  extern const Names<WallType> wall_type_names;
} // namespace SchwarzMG::internal
