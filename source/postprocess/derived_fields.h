#pragma once

#include "postprocess/errors.h"
#include "solvers/problem/fine_operator.h"

namespace SchwarzMG::internal
{
  /// For compute_errors(): the number of each singular region, and -1 for the others.
  std::vector<Index> free_constants(const FineOperator &fine);

  /// ν at the nodes in the user's units: a scalar, or a vector if the directions differ.
  NamedField diffusivity_field(const FineOperator &fine);

  /// ∇u at the nodes, cell by cell: one component, and all.
  Field<double> derivative_of(const NodalField &u, int d);
  NamedField gradient_field(const NodalField &u);

  /// F - ν ∇u. An empty `source` is 0.
  NamedField flux_field(const FineOperator &fine, const NamedField &gradient,
                        const ComponentReader &source);
} // namespace SchwarzMG::internal
