#pragma once

#include "discretization/boundary/boundary.h"

namespace SchwarzMG::internal
{
  /**
   * The box, cut into one brick of cells per rank, with its boundary and the layout of the finest
   * level. It is in the user's units, serves all levels, and outlasts a change of the coefficients.
   */
  struct BrickMesh
  {
    /// `margins` are the node layers that the finest level can take from a neighbour. Collective.
    BrickMesh(Grid its_grid, const Element &element, const Geometry &geometry,
              double penalty_factor, Partition its_partition, const Index3 &margins = {},
              const Contents &contents = {}, const PieceMesh *earlier = nullptr);
    BrickMesh(const BrickMesh &) = delete;
    BrickMesh &operator=(const BrickMesh &) = delete;

    const Grid grid;
    const Element element;
    const std::array<Wall, 6> walls; ///< As Geometry::plain_walls().
    const double penalty_factor;
    const Partition partition;
    const Boundary boundary;

    const std::vector<double> nodes; ///< Of the reference cell.

    /// α is read once, since a caller's function need not outlive the set-up.
    const SheetValues robin;
    const SheetValues piece_robin; ///< The same on the outer faces of the pieces.

    const Index3 margins;
    const Layout layout;

    const Communicator &communicator() const { return partition.communicator(); }
  };
} // namespace SchwarzMG::internal
