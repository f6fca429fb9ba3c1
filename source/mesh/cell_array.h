#pragma once

#include "mesh/halo.h"

namespace SchwarzMG::internal
{
  /**
   * A fixed number of entries for each cell of the brick, and for one layer of ghost cells around
   * it, whose indices are -1 and the cell count. Beyond a wall the ghosts keep their first value.
   */
  template <typename Entry>
  class CellArray
  {
  public:
    CellArray(const Partition &partition, const int dim, const Index per_cell = 1,
              const Entry initial = {})
      : partition(&partition), dim(dim), per_cell(per_cell),
        own(partition.n_own_cells()), shape{own[0] + 2, own[1] + 2, dim == 3 ? own[2] + 2 : 1},
        entries(product(shape) * per_cell)
    {
      entries.usage().for_each([&](const Range part)
                               { std::fill_n(&entries[part.begin], part.size(), initial); });
    }

    const Index3 &n_cells() const { return own; }

    Entry *operator[](const Index3 &cell) { return &entries[position(cell)]; }
    const Entry *operator[](const Index3 &cell) const { return &entries[position(cell)]; }

    /// Calls `visit` with the entries of a cell and of all that touch it, if only in a corner.
    template <typename Visitor>
    void for_each_around(const Index3 &cell, const Visitor &visit) const
    {
      for_each_index({3, 3, dim == 3 ? 3 : 1},
                     [&](const Index3 &step)
                     {
                       visit((*this)[{cell[0] + step[0] - 1, cell[1] + step[1] - 1,
                                      dim == 3 ? cell[2] + step[2] - 1 : 0}]);
                     });
    }

    /// Fetches the ghosts, also at edges and corners and across periodic walls. Collective.
    void update_ghosts()
    {
      const Index in_z = dim == 3 ? 1 : 0;
      Halo(*partition, own, position({}) / per_cell, dense_strides(shape),
           {{{1, 1}, {1, 1}, {in_z, in_z}}})
        .import_margins(entries, per_cell);
    }

  private:
    Index position(const Index3 &cell) const
    {
      return flatten({cell[0] + 1, cell[1] + 1, dim == 3 ? cell[2] + 1 : 0}, shape) * per_cell;
    }

    const Partition *partition;
    int dim;
    Index per_cell;
    Index3 own, shape;
    Buffer<Entry> entries;
  };
} // namespace SchwarzMG::internal
