#pragma once

#include "discretization/space/space.h"
#include "low_order/network/network.h"

namespace SchwarzMG::internal
{
  /// The unknown of a sparse matrix that each domain node of a level belongs to.
  struct NodeNumbering
  {
    /// Each node is an unknown of its own, unless `leaders` names another node for it. Those are
    /// left to the caller. Collective.
    explicit NodeNumbering(const Space &space, const CellArray<std::uint8_t> *leaders = nullptr);

    /// The number of a solid's node, and of one beyond a wall.
    static constexpr int none = Network::ground;

    CellArray<int> unknowns; ///< Of the nodes [z][y][x] of an own cell or a neighbour.
    std::vector<int> pieces; ///< Each piece of a cut cell is one unknown, also the ghosts.

    /// For each thread some cells in the order of for_each_index(), and their unknowns, counted
    /// from the rank's first. The last has the pieces too.
    std::vector<Range> cells, subnets;
    std::optional<Ownership> ownership;
  };
} // namespace SchwarzMG::internal
