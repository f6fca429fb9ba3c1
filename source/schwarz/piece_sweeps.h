#pragma once

#include "discretization/pieces/piece_operator.h"
#include "schwarz/stage.h"

namespace SchwarzMG::internal
{
  enum class Order
  {
    red_first,
    black_first ///< The transpose of that.
  };

  /**
   * Block Gauss-Seidel over the red cut cells and the black ones, with the whole cells as they are.
   * The pieces of a cell form one block. Those of one colour see each other's old values, so the
   * result does not depend on the ranks. All functions are collective.
   */
  template <typename Number>
  class PieceSweeps
  {
  public:
    /// The inverses keep this λ. They converge for any below twice of it.
    PieceSweeps(const Space &space, std::shared_ptr<const PieceMatrix> matrix, double reaction,
                Index least_sweeps = 1);

    void set_reaction(const double value) { reaction = value; }

    /// Improves the pieces of u towards A u = f. From zero, it leaves the other entries of u alone.
    void apply(Field<Number> &u, const Field<Number> &f, Start start, Order order);

    /// Subtracts from the rows of the whole cells their faces towards the pieces of the latest
    /// sweep. A null `u` is 0.
    void subtract_from_whole(Field<Number> &f, const Field<Number> *u) const
    {
      terms.subtract_couplings(f, u);
    }

    /// Sets the pieces' rows of the residual that the latest sweep has left. They follow from its
    /// changes.
    void write_residual(Field<Number> &r) const;

    Work work() const
    {
      return {2. * n_sweeps * blocks.n_entries(),
              1. * sizeof(Number) * n_sweeps * blocks.n_entries()};
    }

  private:
    /// The pieces of one cell. Its blocks are the links to other cells, piece by piece, and then
    /// the inverse, all transposed.
    struct Group
    {
      Range pieces, links;
      Index first_block;
    };

    /// Calls `visit(group)` on all threads. The `cost` is per entry of a block.
    template <typename Visitor>
    void for_each_group(const int colour, const Index cost, const Visitor &visit) const
    {
      const std::vector<Group> &groups = colours[colour];
      for_each_in_parallel(length(groups), cost * updated.n_columns() * updated.stride(),
                           [&](const Index g) { visit(groups[g]); });
    }

    void set_blocks(const Group &group);

    /// Over both colours, with this factor of relaxation.
    void sweep(const Number *loads, Start start, Order order, double factor);

    /// What the inverse lacks of λ M. Only a constant λ changes without a new set-up.
    double stale_mass(const Index piece) const
    {
      return (reaction - built_for) * terms.mass(piece);
    }

    PieceOperator terms;
    const double built_for;
    double reaction;
    const Index n_sweeps;       ///< Per call. Stretched cells need several.
    std::vector<int> colour_of; ///< [piece], also the ghosts.
    std::array<std::vector<Group>, 2> colours;
    int last_colour = 1;

    std::vector<std::pair<Index, Index>> links; ///< From a piece to one in another cell.
    PackedBlocks<Number> blocks;                ///< Both are in the order of the colours.

    Block before, updated; ///< The modes before a sweep, and the new ones of one colour.
  };
} // namespace SchwarzMG::internal
