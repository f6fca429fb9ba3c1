#pragma once

#include "cut/pieces/piece_mesh.h"

namespace SchwarzMG::internal
{
  /**
   * Groups the pieces into *clusters*, each of which a smoother solves for at once. A cluster holds
   * the pieces of one cell, and all that ties join to them, on any rank. Neighbouring clusters get
   * different colours where the parity of their cells can tell them apart. Neither the clusters nor
   * the colours depend on the ranks.
   */
  struct PieceClusters
  {
    PieceClusters() = default;

    /// `is_tie` has an entry per inner face. Collective.
    PieceClusters(const PieceMesh &mesh, const std::vector<bool> &is_tie);

    struct Cluster
    {
      Range members;                  ///< Its own pieces, in `pieces`.
      std::vector<int> partners = {}; ///< The other ranks that have pieces of it, rising.
    };

    /// Those with an own piece, by colour. Two ranks have those that they share in the same order.
    std::vector<Cluster> clusters;

    /// The clusters of each colour. Every colour has some on some rank.
    std::vector<Range> colours;

    /// The own pieces, in the order of their clusters.
    std::vector<Index> pieces;

    // These are per piece and ghost. All ranks agree on them.
    std::vector<double> numbers; ///< Its own number among the pieces of all ranks.
    std::vector<double> labels;  ///< The largest of those in its cluster.
    std::vector<double> hues;    ///< They rise with the colour of its cluster.
  };
} // namespace SchwarzMG::internal
