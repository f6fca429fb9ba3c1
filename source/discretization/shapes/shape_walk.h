#pragma once

#include "discretization/shapes/implicit_shape.h"

namespace SchwarzMG::internal
{
  /**
   * Finds, for each cell of a box, the shapes that may reach it and the level sets that matter
   * there.
   *
   * The box is halved down to its cells, and each half keeps only the level sets whose bounds leave
   * their sign in doubt. That is the spatial index: a cell costs as much as the few bodies near it.
   * A level set without bounds, such as a caller's function, is read on a coarse lattice instead.
   */
  class ShapeWalk
  {
  public:
    /// What is left of a shape's logic.
    struct Remainder
    {
      Index shape;
      Logic logic;
    };

    /// A shape may be null. Nodal values are read at `nodes`, if there are any. The arguments must
    /// outlive the walk.
    ShapeWalk(const Grid &grid, const IndexBox &cells, std::vector<const ImplicitShape *> shapes,
              std::vector<double> nodes);

    /// The threads share these parts of the box, if the level sets allow it.
    Index n_slabs() const { return count; }

    /// Calls `visit(slab, cell counted from the first, remainders)` for each cell that has any.
    /// They are in the order of the shapes, and none is plainly false.
    using Visitor = std::function<void(Index, const Index3 &, const std::vector<Remainder> &)>;
    void for_each_cell(const Visitor &visit) const;

  private:
    class Slab;

    const Grid &grid;
    const IndexBox cells;
    const std::vector<const ImplicitShape *> shapes;
    const std::vector<double> nodes;
    Index layers = 0, count = 0;
  };
} // namespace SchwarzMG::internal
