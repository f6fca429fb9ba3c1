#pragma once

#include "base/communicator.h"
#include "deal_ii/dof_cells.h"

#include <deal.II/dofs/dof_handler.h>

namespace SchwarzMG::internal
{
  /// The grid that a triangulation is. Throws InvalidInput with a cell and a reason if it is none.
  template <int dim>
  Grid recognize_grid(const dealii::Triangulation<dim> &triangulation,
                      const Communicator &communicator);

  /// Finds the own cells in the grid. Their axes may point any way, their DoFs have any order.
  template <int dim>
  DofCells locate_cells(const dealii::DoFHandler<dim> &dof_handler, const Grid &grid);

  /// "The cell <id> at (x, y, z)"
  template <int dim>
  std::string cell_text(const dealii::CellAccessor<dim> &cell);
} // namespace SchwarzMG::internal
