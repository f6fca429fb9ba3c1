#pragma once

#include "mesh/grid.h"

#include <deal.II/distributed/tria.h>

#include <memory>

namespace SchwarzMG::internal
{
  /**
   * The p4est triangulation of a grid. Walls have the boundary id 2 * direction + side.
   *
   * Every rank stores the coarse mesh, and it is slow to build, so this starts from the coarsest
   * mesh that refines to the wanted cell counts. It refines in index space and then moves the
   * vertices to the edges.
   */
  template <int dim>
  std::unique_ptr<dealii::parallel::distributed::Triangulation<dim>>
  make_triangulation(const Grid &grid, MPI_Comm communicator);
} // namespace SchwarzMG::internal
