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

    /// [piece][mode]: the function, and what the whole cells add to the rows of its image.
    Block modes, from_whole;

    double mass(const Index piece) const { return masses[piece]; }

    /// Sets `modes`, and writes them back.
    template <typename Number>
    void read_modes(const Field<Number> &u);
    template <typename Number>
    void write_modes(Field<Number> &u) const;

    void update_ghosts() { space.pieces()->halo.import(modes[0], modes.stride()); }

    /// Sets `from_whole`.
    template <typename Number>
    void read_whole(const Field<Number> &u);

    /// Sets a padded row to that of an own piece in the image.
    void apply_row(Index piece, double reaction, double *row) const;

    /// Its first entry without the terms of the outer faces, which may be far larger.
    double inner_balance(Index piece, double reaction) const;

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
    /// All but the diagonal block.
    void start_row(Index piece, double reaction, double *row) const;

    std::vector<double> masses; ///< [own piece]
  };
} // namespace SchwarzMG::internal
