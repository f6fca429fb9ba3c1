#pragma once

#include "discretization/pieces/piece_matrix.h"

namespace SchwarzMG::internal
{
  /**
   * Applies a PieceMatrix to fields. It works on a padded copy of the pieces' modes in double,
   * which has their ghosts too. The functions that take a field or touch ghosts are collective.
   */
  class PieceOperator
  {
  public:
    PieceOperator(const Space &space, std::shared_ptr<const PieceMatrix> matrix);

    const Space &space;
    const std::shared_ptr<const PieceMatrix> matrix;

    /// [piece][mode]: the function, and the terms of its image that have been found so far.
    Block modes, rows;

    double mass(const Index piece) const { return masses[piece]; }

    /// Sets `modes`, and writes them back.
    template <typename Number>
    void read_modes(const Field<Number> &u);
    template <typename Number>
    void write_modes(Field<Number> &u) const;

    void update_ghosts() { space.pieces()->halo.import(modes[0], modes.stride()); }

    /// Sets `rows` to the terms of the whole cells.
    template <typename Number>
    void read_whole(const Field<Number> &u);

    /// Adds the terms of the other pieces and of λ to `rows`.
    void add_inner_terms(double reaction);

    /// After that, the first row of a piece without its outer faces, whose terms may be far larger.
    double inner_balance(Index piece) const;

    /**
     * Adds what `modes` give the whole cells, times `sign`, to `out`. Returns the product of that
     * with `u`, unless it is null.
     */
    template <typename Number>
    double add_to_whole(Field<Number> &out, double sign, const Field<Number> *u) const;

    /**
     * Completes out = A u, or out = b - A u, after the operator of the whole cells. Returns what
     * this adds to u·A u on this rank.
     */
    template <typename Number>
    double complete(Field<Number> &out, const Field<Number> &u, const Field<Number> *b,
                    double reaction);

  private:
    std::vector<double> masses; ///< [own piece]
  };
} // namespace SchwarzMG::internal
