#pragma once

#include "low_order/network/network.h"

namespace SchwarzMG::internal
{
  /// Groups of the nodes of one subnet that move together, with the links and ties between them.
  struct Aggregates
  {
    /// That of each node. One that the ground holds firmly has Network::ground.
    Buffer<int> of_nodes;
    LinkTable links;
    Buffer<double> ties;

    Index size() const { return ties.size(); }
  };

  /**
   * Joins nodes in pairs three times over, which makes cubes of a regular grid (Napov and Notay,
   * SIAM J. Sci. Comput. 34, 2012). The *looseness* of two groups is the stiffness of their
   * diagonals in series, over that of their link. It bounds the condition of the two-level method,
   * and no pair is looser than `loosest`. `ties` and `diagonal` are those of the subnet's nodes.
   */
  Aggregates aggregate(const LinkTable &links, const double *ties, const double *diagonal,
                       double loosest);
} // namespace SchwarzMG::internal
