#pragma once

#include "base/communicator.h"
#include "deal_ii/dof_cells.h"

#include <deal.II/dofs/dof_handler.h>

namespace SchwarzMG::internal
{
  template <int dim>
  MPI_Comm communicator_of(const dealii::DoFHandler<dim> &dof_handler)
  {
#if DEAL_II_VERSION_GTE(9, 7, 0)
    return dof_handler.get_mpi_communicator();
#else
    return dof_handler.get_communicator();
#endif
  }

  enum class Holes
  {
    refused,
    allowed
  };

  /// A triangulation as a grid. All ranks hold all of it.
  struct RecognizedMesh
  {
    Grid grid;

    /// Per cell [z][y][x], whether the triangulation has it. Empty if it has all.
    std::vector<bool> is_present = {};

    /// With Holes::allowed, the boundary id of each face, by 6 * cell + 2 * direction + side.
    std::map<Index, unsigned int> boundary_ids = {};
  };

  /// Throws InvalidInput with a cell and a reason if the triangulation is no grid.
  template <int dim>
  RecognizedMesh recognize_mesh(const dealii::Triangulation<dim> &triangulation,
                                const Communicator &communicator, Holes holes);

  /// Finds the own cells in the grid. Their axes may point any way, their DoFs have any order.
  template <int dim>
  DofCells locate_cells(const dealii::DoFHandler<dim> &dof_handler, const Grid &grid);

  /// "The cell <id> at (x, y, z)"
  template <int dim>
  std::string cell_text(const dealii::CellAccessor<dim> &cell);
} // namespace SchwarzMG::internal
