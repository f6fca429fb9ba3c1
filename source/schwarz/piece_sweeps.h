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
   * Block Gauss-Seidel over the pieces of the red cells and of the black ones, with the whole cells
   * as they are. Those of one colour see each other's old values, so the result does not depend on
   * the ranks. All functions are collective.
   */
  template <typename Number>
  class PieceSweeps
  {
  public:
    /// The inverses keep this λ. They converge for any below twice of it.
    PieceSweeps(const Space &space, std::shared_ptr<const PieceMatrix> matrix, double reaction);

    void set_reaction(const double value) { reaction = value; }

    /// Improves the pieces of u towards A u = f. From zero, it leaves the other entries of u alone.
    void apply(Field<Number> &u, const Field<Number> &f, Start start, Order order);

    /// Subtracts from the rows of the whole cells what the pieces of the latest sweep give them.
    void subtract_from_whole(Field<Number> &f) const { terms.add_to_whole<Number>(f, -1, nullptr); }

    /// After a sweep from zero, turns the pieces' rows of f into those of its residual.
    void subtract_from_pieces(Field<Number> &f) const;

    Work work() const { return cost; }

  private:
    void add_blocks(Index piece, Number *&next) const;

    PieceOperator terms;
    const double built_for;
    double reaction;
    std::array<std::vector<Index>, 2> colours;

    /// Per colour and piece, in the order of use: its negated links and its inverse, all
    /// transposed.
    std::array<Buffer<Number>, 2> blocks;

    Block updated; ///< The new modes of one colour.
    Work cost;
  };
} // namespace SchwarzMG::internal
