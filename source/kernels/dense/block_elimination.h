#pragma once

#include "kernels/dense/block.h"

#include <functional>
#include <map>

namespace SchwarzMG::internal
{
  /// A sparse symmetric matrix of square blocks of one size.
  struct BlockGraph
  {
    std::vector<Block> diagonal;

    /// By row and column, with the row below the column.
    std::map<std::pair<Index, Index>, Block> links;

    /// Adds a block at (row, column), and its transpose at (column, row).
    void add_link(Index row, Index column, const Block &block);
  };

  /**
   * The factorization L D Lᵀ of a BlockGraph. The nodes with the fewest neighbours go first, so a
   * chain or a ring costs no more than a few blocks per node.
   */
  class BlockElimination
  {
  public:
    /// A block of the factors: that of D⁻¹ if the two nodes are one, and else that of -L.
    struct Entry
    {
      Index node, pivot;
    };

    /// It only finds the order, and where the factors have blocks.
    BlockElimination(Index n_nodes, const std::vector<std::pair<Index, Index>> &links);

    /// Pivot by pivot: its diagonal block, and then those below it.
    const std::vector<Entry> &entries() const { return list; }

    /**
     * Calls `store(number of the entry, block)` for each. The diagonal of the matrix is first
     * raised by the share `shift` of itself.
     */
    void factorize(BlockGraph matrix, double shift,
                   const std::function<void(Index, const Block &)> &store) const;

  private:
    std::vector<Entry> list;
  };
} // namespace SchwarzMG::internal
