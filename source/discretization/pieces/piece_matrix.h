#pragma once

#include "discretization/operator/coefficients.h"
#include "discretization/pieces/piece_forms.h"

namespace SchwarzMG::internal
{
  /**
   * All terms of one level that have a piece in them. To a whole cell, a cut one is a Dirichlet
   * solid whose value is the piece's polynomial, and the flux between them is the whole cell's.
   *
   * They are in double on every level, since the rows of a sliver differ by more than float can
   * hold.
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

    /// An inner face as one of its pieces sees it.
    struct Link
    {
      Index other;
      Index face;
      bool is_transposed;
    };

    /**
     * Adds the penalty of each coupling, times its share, to the block of its piece in `sums`. A
     * block that is empty counts as 0. Collective.
     */
    void add_coupling_penalties(const std::vector<double> &shares, std::vector<Block> &sums) const;

    /// That of an own piece, with this λ.
    Block diagonal_block(Index piece, double reaction) const;

    const std::shared_ptr<const PieceForms> forms;
    const Index n_modes;

    // These are per coupling.
    std::vector<std::vector<FaceNode>> face_nodes;
    std::tuple<PackedBlocks<float>, PackedBlocks<double>> face_values; ///< [node][mode]

    // These are per own piece.
    std::vector<Block> diagonal;        ///< With the couplings, and without λ.
    std::vector<Block> reaction_masses; ///< Empty if λ is constant.
    std::vector<std::vector<Link>> links;
  };

  /// Adds any pieces to the coefficients of the finest level. The values of ν and λ on them are as
  /// for PieceForms. Collective.
  void add_piece_matrix(const Space &space, const std::array<const double *, 3> &nu,
                        const double *reaction, Coefficients<double> &coefficients);
} // namespace SchwarzMG::internal
