#pragma once

#include "postprocess/errors.h"
#include "solvers/problem/fine_operator.h"

namespace SchwarzMG::internal
{
  /// The function 0 on the bricks and open cells of a BrickMesh, in its layout.
  std::unique_ptr<NodalField> make_nodal_field(const BrickMesh &mesh);

  /// The singular regions of an equation.
  FreeConstants free_constants(const FineOperator &fine);

  /// ν at the nodes in the user's units: a scalar, or a vector if the directions differ.
  NamedField diffusivity_field(const FineOperator &fine);

  /// ∇u at the nodes, cell by cell: one component, and all.
  Field<double> derivative_of(const NodalField &u, int d);
  NamedField gradient_field(const NodalField &u);

  /// F - ν ∇u, from those two. An empty `source` is 0.
  NamedField flux_field(const NodalField &u, const NamedField &diffusivity,
                        const NamedField &gradient, const ComponentReader &source);
} // namespace SchwarzMG::internal
