#pragma once

#include "discretization/pieces/piece_operator.h"
#include "schwarz/stage.h"

namespace SchwarzMG::internal
{
  /**
   * Block Gauss-Seidel over the pieces, with the whole cells as they are: the red cells, the black
   * ones, and the red ones again, which makes it symmetric. Those of one colour see each other's
   * old values, so the result does not depend on the ranks. All functions are collective.
   */
  class PieceSweeps
  {
  public:
    /// The blocks keep this λ. They converge for any below twice of it.
    PieceSweeps(const Space &space, std::shared_ptr<const PieceMatrix> matrix, double reaction);

    void set_reaction(const double value) { reaction = value; }

    /// Improves the pieces of u towards A u = f. From zero, it leaves the other entries of u alone.
    template <typename Number>
    void apply(Field<Number> &u, const Field<Number> &f, Start start);

    /// After a sweep from zero, turns f into the residual of a u that is 0 in the whole cells.
    template <typename Number>
    void subtract_image(Field<Number> &f) const;

    Work work() const { return cost; }

  private:
    PieceOperator terms;
    double reaction;
    std::vector<Block> inverses;
    std::array<std::vector<Index>, 2> colours;
    Block updated; ///< The new modes of one colour.
    Work cost;
  };
} // namespace SchwarzMG::internal
