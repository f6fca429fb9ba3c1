#pragma once

#include "base/exchange.h"
#include "mesh/grid.h"

#include <optional>

namespace SchwarzMG::internal
{
  /// Where a box is cut into bricks.
  struct Cuts
  {
    /// Per axis, the first cell of each brick and then the cell count.
    std::array<std::vector<Index>, 3> cells;

    /// The rank of each brick, as [z][y][x]. Empty for 0, 1, 2 and so on.
    std::vector<int> ranks = {};
  };

  /**
   * Cuts the box into one brick of cells per rank. Every operator is a Kronecker product on a
   * brick, which is what the kernels exploit. Ranks without a brick are idle: they have no
   * cells, but take part in every collective call.
   */
  class Partition
  {
  public:
    /// Axes marked in `keep_whole` are cut only if most of the ranks would otherwise be idle.
    Partition(const Grid &grid, const Communicator &communicator,
              const std::array<bool, 3> &keep_whole = {});

    /// Throws InvalidInput unless the cuts fit the grid and the ranks.
    Partition(const Grid &grid, const Communicator &communicator, Cuts cuts);

    /// As many bricks as this one has, cut so that they share `weights[axis][cell]` evenly.
    Cuts balanced(const Coordinates &weights) const;

    /// The brick counts with the least work and surface for the busiest rank.
    static Index3 choose_parts(const Index3 &n_cells, int n_ranks,
                               const std::array<bool, 3> &keep_whole);

    const Cuts &its_cuts() const { return cuts; }
    const Communicator &communicator() const { return comm; }
    bool is_idle() const { return position[0] < 0; }
    Index n_parts(const int d) const { return parts[d]; }
    bool is_split(const int d) const { return parts[d] > 1; }

    /// Whether this rank is its own periodic neighbour.
    bool wraps(const int d) const { return periodic[d] && !is_split(d); }

    /// This rank's cells on an axis.
    Range cells(const int d) const { return is_idle() ? Range{} : cells_of_part(d, position[d]); }
    IndexBox own_cells() const { return {cells(0), cells(1), cells(2)}; }
    Index3 n_own_cells() const { return size_of(own_cells()); }
    Range cells_of_part(const int d, const Index part) const
    {
      return {cuts.cells[d][part], cuts.cells[d][part + 1]};
    }

    /// The cells of the largest brick on an axis.
    Index most_cells(int d) const;

    /// An own cell, counted from the first of the whole axes and not from the brick's.
    Index3 on_whole_axes(const Index3 &cell) const
    {
      return {cells(0).begin + cell[0], cells(1).begin + cell[1], cells(2).begin + cell[2]};
    }

    Index own_part(const int d) const { return position[d]; }

    /// The rank in line with this one that has brick number `part` of axis `d`.
    int rank_of_part(const int d, const Index part) const
    {
      return cuts.ranks[flatten(with(position, d, part), parts)];
    }

    int owner(const Index3 &cell) const;

    /// The rank beyond one side of the brick. There is none at a wall.
    std::optional<int> neighbor(int d, int side) const;

    /**
     * For an array with `size` entries on the lower side of the brick, which begin at `starts[0]`,
     * and as many on the upper side. Its import() replaces them by those of the facing sides of the
     * neighbours, and its export_sums() adds those. The entries at a wall stay as they are.
     */
    Exchange across(int d, const std::array<Index, 2> &starts, Index size) const;

  private:
    const Communicator &comm;
    Cuts cuts;
    std::array<bool, 3> periodic;
    Index3 parts;
    Index3 position = {-1, -1, -1};
  };
} // namespace SchwarzMG::internal
