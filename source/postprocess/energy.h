#pragma once

#include "base/matrix.h"
#include "solvers/problem/fine_operator.h"

namespace SchwarzMG::internal
{
  /// A function with the loads whose data it has on the boundary.
  struct Potential
  {
    const Field<double> &u;
    const Loads &loads;
  };

  /**
   * The scheme's form of ∫ ν ∇u·∇v for each pair of functions, in the user's units. Each jump
   * counts less what is given of it, so no large terms cancel. The boundary must be of the types
   * Dirichlet and Neumann, and no material may have a jump. Collective.
   */
  Matrix energies(const FineOperator &fine, const std::vector<Potential> &functions);
} // namespace SchwarzMG::internal
