#pragma once

#include "discretization/space/space.h"

namespace SchwarzMG::internal
{
  /// The unknown of a sparse matrix that each open node of a level belongs to.
  struct NodeNumbering
  {
    /// Each node is an unknown of its own, unless `shares(cell, node)`. Those are left to the
    /// caller. Collective.
    explicit NodeNumbering(const Space &space,
                           const std::function<bool(const Index3 &, Index)> &shares = nullptr);

    /// The number of a solid's node, and of one beyond a wall.
    static constexpr int none = -1;

    CellArray<int> unknowns; ///< Of the nodes [z][y][x] of an own cell or a neighbour.
    std::vector<int> pieces; ///< Each piece of a cut cell is one unknown, also the ghosts.
    Range own;
  };
} // namespace SchwarzMG::internal
