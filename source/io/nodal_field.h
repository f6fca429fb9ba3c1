#pragma once

#include "discretization/basis.h"
#include "mesh/layout.h"

#include <memory>

namespace SchwarzMG::internal
{
  /// A DG function on bricks, in the user's units.
  struct NodalField
  {
    NodalField(std::unique_ptr<Communicator> communicator, const Grid &grid, const Element &element)
      : communicator(std::move(communicator)), grid(grid), partition(grid, *this->communicator),
        reference(element), layout(partition, reference.nodes_per_cell(grid.dim)),
        values(layout.size)
    {
    }

    const std::unique_ptr<Communicator> communicator;
    const Grid grid;
    const Partition partition;
    const ReferenceCell reference;
    const Layout layout;
    Field<double> values;

    std::vector<double> cell_values(const Index3 &own_cell) const
    {
      std::vector<double> result(product(layout.nodes_per_cell));
      read_cell(layout, values, own_cell, result.data());
      return result;
    }

    /// The one cell `own_cell` of axis `d`, counted on the whole axis.
    Range cell_range(const int d, const Index3 &own_cell) const
    {
      const Index cell = partition.cells(d).begin + own_cell[d];
      return {cell, cell + 1};
    }

    /// The images in an own cell of the points `xi` of [-1, 1].
    Coordinates cell_points(const Index3 &own_cell, const std::vector<double> &xi) const
    {
      return {grid.points(0, cell_range(0, own_cell), xi),
              grid.points(1, cell_range(1, own_cell), xi),
              grid.points(2, cell_range(2, own_cell), xi)};
    }
  };
} // namespace SchwarzMG::internal
