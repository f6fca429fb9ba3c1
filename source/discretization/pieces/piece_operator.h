#pragma once

#include "discretization/pieces/piece_matrix.h"

namespace SchwarzMG::internal
{
  /**
   * Applies a PieceMatrix to fields. It works on a padded copy of the pieces' modes in double,
   * which has their ghosts too. The functions that take a field or touch ghosts are collective.
   *
   * A stiff body that floats in a soft medium has a level on which the large terms cancel. So all
   * terms are formed from differences, and what one side of a face loses the other gains to the
   * last bit. */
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

    void update_ghosts() { space.pieces().halo.import(modes[0], modes.stride()); }

    /// Sets `rows` to the terms of the whole cells, as if the pieces were 0.
    template <typename Number>
    void read_whole(const Field<Number> &u);

    /// Subtracts the faces between whole cells and `modes` from the rows of the former. A null `u`
    /// is 0.
    template <typename Number>
    void subtract_couplings(Field<Number> &out, const Field<Number> *u) const;

    /// The first row of each own piece in A u without its outer faces, whose terms may be far
    /// larger.
    std::vector<double> inner_balances(const Field<double> &u, double reaction);

    /**
     * Completes out = A u, or out = b - A u, after an operator of the whole cells that lacks their
     * faces towards the pieces. Returns what this adds to u·A u on this rank.
     */
    template <typename Number>
    double complete(Field<Number> &out, const Field<Number> &u, const Field<Number> *b,
                    double reaction);

  private:
    /// Calls `visit(coupling, the terms of its piece at the nodes)`, and adds those of the whole
    /// cell times `sign` to `out`, unless that is null. Returns their product with u.
    template <typename Number, typename Visitor>
    double for_each_coupling(Field<Number> *out, double sign, const Field<Number> *u,
                             const Visitor &visit) const;

    /// Fetches the whole cell of a coupling, if there is one with this number.
    template <typename Number>
    void prefetch_lines(Index coupling, const Field<Number> *field) const;

    /// These add the terms of an inner face to `rows`. The first leaves out those of the diagonal.
    void add_face_in_cell(Index face);
    template <typename Number>
    void add_face_between_cells(Index face);

    /// Reads u, and sets `rows` to all terms but the diagonal blocks, which are to act on `modes`
    /// less its mean.
    template <typename Number>
    double set_outside_terms(Field<Number> *out, double sign, const Field<Number> &u,
                             double reaction);

    /// Of a product with one block, for count_parts().
    Index cost_of_block() const { return modes.n_columns() * modes.stride(); }

    std::vector<double> masses; ///< [own piece]
    PerThread<std::vector<double>> on_faces;
  };
} // namespace SchwarzMG::internal
