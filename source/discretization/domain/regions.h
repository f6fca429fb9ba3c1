#pragma once

#include "discretization/boundary/geometry.h"

namespace SchwarzMG::internal
{
  /**
   * The connected regions of domain cells and pieces, across ranks and periodic walls. Cells that
   * share only an edge or a corner are not connected. All ranks number the regions alike.
   */
  class Regions
  {
  public:
    /// Collective.
    Regions(const Grid &grid, const Partition &partition, const BodyMap &solids, bool has_solids,
            const PieceMesh &pieces);

    Index size() const { return count; }

    /// Of an own cell, or -1 if it is solid or cut.
    Index of(const Index3 &cell) const
    {
      return numbers.empty() ? 0 : numbers[flatten(cell, n_cells)];
    }

    /// Of an own piece.
    Index of_piece(const Index piece) const { return numbers[product(n_cells) + piece]; }

    /// Neighbours in x that belong to one region.
    struct Run
    {
      Range cells;
      Index region;
    };

    /// Those of the row of cells (j, k).
    const std::vector<Run> &runs(const Index j, const Index k) const
    {
      return rows[numbers.empty() ? 0 : k * n_cells[1] + j];
    }

  private:
    /// Numbers the regions of the brick by themselves, and returns how many there are.
    Index number_locally(const BodyMap &solids, int dim, const PieceMesh &pieces);

    void merge_across_bricks(const Partition &partition, int dim, const PieceMesh &pieces,
                             Index n_local);

    Index3 n_cells;
    Index count = 1;
    std::vector<std::int32_t> numbers; ///< The cells, and then the pieces. Empty without solids.
    std::vector<std::vector<Run>> rows;
  };
} // namespace SchwarzMG::internal
