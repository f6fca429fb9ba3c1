#pragma once

#include "deal_ii/recognition.h"
#include "discretization/boundary/boundary.h"
#include "solvers/problem/description.h"

#include <deal.II/base/function.h>

namespace SchwarzMG::internal
{
  // From deal.II's functions and boundary ids to what the SolverCore takes.

  /// The cells that a triangulation lacks as one solid, if there are any.
  std::vector<SolidShape> missing_cells(const RecognizedMesh &mesh);

  /// It refers to the mesh and to the problem's functions.
  template <int dim>
  ProblemDescription describe(const RecognizedMesh &mesh, const Element &element,
                              const Problem<dim> &problem);

  /// A null `scalar` means 1.
  template <int dim>
  DiffusivitySamplers
  diffusivity_samplers(const dealii::Function<dim> *scalar,
                       const std::array<const dealii::Function<dim> *, dim> &directional);

  /// The g of each part of the boundary. `ids` are those of the problem's conditions, whose parts
  /// come last.
  template <int dim>
  std::vector<Sampler>
  boundary_samplers(const Boundary &boundary, const std::vector<unsigned int> &ids,
                    const WallData<dim> &wall_data, const BoundaryData<dim> &boundary_data);
} // namespace SchwarzMG::internal
