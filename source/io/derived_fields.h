#pragma once

#include "io/nodal_field.h"
#include "solvers/equation.h"

namespace SchwarzMG::internal
{
  /// ν at the nodes in the user's units: a scalar, or a vector if the directions differ.
  NamedField diffusivity_field(const Equation &equation);
} // namespace SchwarzMG::internal
