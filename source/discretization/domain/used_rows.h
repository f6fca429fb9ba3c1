#pragma once

#include "discretization/domain/regions.h"

namespace SchwarzMG::internal
{
  /**
   * The rows of cells along x that the passes over a field visit. They are those that have a whole
   * cell, or simply all if that would leave out few. The pages of the others are never touched.
   */
  class UsedRows
  {
  public:
    UsedRows(const Index3 &n_cells, const Regions &regions);

    /// The runs of cells in y, in one layer.
    const std::vector<Range> &in_layer(const Index z_cell) const { return rows[z_cell]; }

    /// Calls `visit(cells in y)` for the bundles of a layout that cover those among `y_cells`.
    template <typename Visitor>
    void for_each_bundle(const Layout &layout, const Index z_cell, const Range &y_cells,
                         const Visitor &visit) const
    {
      for (const Range &used : rows[z_cell])
        for (Index first = std::max(used.begin, y_cells.begin),
                   end = std::min(used.end, y_cells.end);
             first < end; first += layout.cells_per_bundle)
          visit(Range{first, std::min(first + layout.cells_per_bundle, end)});
    }

    /// The entries of these rows, and of the pieces.
    Usage usage(const Layout &layout) const;

    /// Boxes of own cells that span the brick in x, and have about as many of these rows each.
    std::vector<IndexBox> shares_of_threads(const Layout &layout) const;

  private:
    std::vector<std::vector<Range>> rows;
  };
} // namespace SchwarzMG::internal
