#pragma once

#include "discretization/pieces/piece_clusters.h"
#include "kernels/dense/block_elimination.h"
#include "kernels/dense/symmetric_blocks.h"

namespace SchwarzMG::internal
{
  class PieceMatrix;

  /**
   * Solves the equations of each cluster of pieces, with all else held at 0. Ranks that share a
   * cluster each factorize all of it, so that a solve takes one exchange of loads.
   */
  template <typename Number>
  class ClusterInverses
  {
  public:
    /// `diagonal(own piece)` gives its block, and the others are the links of the matrix. The
    /// clusters must outlive this. Collective.
    ClusterInverses(const PieceMatrix &matrix, const PieceClusters &clusters,
                    const std::function<Block(Index)> &diagonal);

    /**
     * For each cluster of a colour, calls `load(cluster, loads)` to fill in the rows of its own
     * pieces, solves for them, and calls `finish(cluster)`. That runs on all threads, where `cost`
     * is per cluster. Collective.
     */
    void solve(Index colour, Index cost, const std::function<void(Index, Block &)> &load,
               const std::function<void(Index)> &finish);

    /// Of an own piece, after the solve of its colour.
    const double *solution(const Index piece) const { return solutions[piece]; }

    Index n_entries() const { return pivots.n_entries() + blocks.n_entries(); }

  private:
    class Builder;

    void solve_cluster(Index cluster);

    const Communicator &communicator;
    const PieceClusters &clusters;

    /// The nodes of the entries are rows: the own pieces, and then those of other ranks.
    std::vector<BlockElimination::Entry> entries;
    std::vector<Range> entries_of; ///< [cluster]
    std::vector<Index> places;     ///< [entry]: among the pivots, or among the other blocks.
    SymmetricBlocks<Number> pivots;
    PackedBlocks<Number> blocks;
    Block loads, solutions;
    std::vector<Exchange> exchanges; ///< [colour], of the rows of `loads`.
  };
} // namespace SchwarzMG::internal
