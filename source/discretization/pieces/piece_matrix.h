#pragma once

#include "discretization/operator/coefficients.h"
#include "discretization/pieces/piece_forms.h"

namespace SchwarzMG::internal
{
  /**
   * All terms of one level that have a piece in them. To a whole cell, a cut one is a Dirichlet
   * solid whose value is the piece's polynomial, and the flux between them is the whole cell's.
   *
   * All sums are in double on every level, since the rows of a sliver differ by more than float can
   * hold. The `Number` of a product is as in TraceMatrices.
   */
  class PieceMatrix
  {
  public:
    /// `coefficients` are those of the level's whole cells. Collective.
    PieceMatrix(const Space &space, const Coefficients<double> &coefficients,
                std::shared_ptr<const PieceForms> forms);

    /// A node on the face of a Coupling.
    struct FaceNode
    {
      Index line; ///< As in a BoundaryNode.

      /// The piece's value g there adds g (value_load v - slope_load ∂n v) to b, with ∂n in the
      /// reference cell.
      double value_load, slope_load;
    };

    /// Sets `values` to those of a function of its piece at the nodes of a coupling.
    template <typename Number>
    void find_face_values(const Index coupling, const double *modes,
                          std::vector<double> &values) const
    {
      std::array<double, FaceTraces::longest> trace;
      traces.of_couplings.vmult<Number>(coupling, trace.data(), modes);
      values.assign(to_face_nodes.stride(), 0.);
      to_face_nodes.Tvmult_add(values.data(), trace.data());
      for (double &value : values)
        value += modes[0];
    }

    /// The transpose of that.
    template <typename Number>
    void add_face_loads(const Index coupling, const double *loads, double *row) const
    {
      std::array<double, Block::padded(FaceTraces::longest)> trace;
      std::fill_n(trace.begin(), to_face_modes.stride(), 0.);
      to_face_modes.Tvmult_add(trace.data(), loads);
      traces.of_couplings.Tvmult_add<Number>(coupling, row, trace.data());
      row[0] += trace[0];
    }

    /**
     * Adds the penalty of each coupling, times its share, to the block of its piece in `sums`. A
     * block that is empty counts as 0. Collective.
     */
    void add_coupling_penalties(const std::vector<double> &shares, std::vector<Block> &sums) const;

    /// That of an own piece, with this λ. It is made anew.
    Block diagonal_block(Index piece, double reaction) const;

    /// That of an inner face, with the rows of its first piece.
    Block link_block(Index face) const;

    /// Adds λ M times a function to the row of an own piece.
    void add_reaction(Index piece, double reaction, const double *modes, double *row) const;

    /// ∫ λ over an own piece, for the λ of the level.
    double reaction_mass(const Index piece) const
    {
      return forms->reaction_masses.empty() ? forms->space.piece_mass(piece)
                                            : forms->reaction_masses[piece][0][0];
    }

    const std::shared_ptr<const PieceForms> forms;
    const PieceForm &form;
    const Index degree, n_modes; ///< Of the pieces.
    const FaceTraces::Matrices &traces;

    std::vector<std::vector<FaceNode>> face_nodes; ///< [coupling]

    /// [own piece][mode]: the diagonal of the matrix without λ. Only the finest level has it.
    Block diagonal;

  private:
    bool has_reaction_matrix(const Index piece) const
    {
      return !forms->reaction_masses.empty() && forms->reaction_masses[piece].n_rows() > 1;
    }

    void find_diagonal(Index piece);

    /// The matrices v and h of one side of a face between cells, whose own terms are vᵀ h + hᵀ v.
    std::array<Block, 2> trace_factors(Index face, int side) const;

    /// Adds to the upper triangle.
    void add_coupling_penalty(Index coupling, double share, Block &sum) const;

    Block to_face_modes, to_face_nodes; ///< [node][face mode], and its transpose.
    std::vector<double> masses;         ///< [own piece]: reaction_mass()

    /// [own piece]: the penalties of its couplings with cells of other ranks, or an empty block.
    std::vector<Block> remote_penalties;
  };

  /// Adds any pieces to the coefficients of the finest level. The values of ν and λ on them are as
  /// for PieceForms. Collective.
  void add_piece_matrix(const Space &space, const std::array<const double *, 3> &nu,
                        const double *reaction, Coefficients<double> &coefficients);
} // namespace SchwarzMG::internal
