#pragma once

#include "discretization/gradient/given_jumps.h"
#include "discretization/pieces/piece_forms.h"

namespace SchwarzMG::internal
{
  /**
   * The LiftedGradient on the pieces, with the weights that their fluxes have in the operator. A
   * Block of `modes` has a row for each piece and ghost.
   */
  class PieceLifting
  {
  public:
    explicit PieceLifting(const PieceForms &forms);

    /// Adds ∫ F Gv for one component, whose modes on the own pieces follow each other, to `modes`,
    /// and what F adds to the flux of each part to `fluxes`.
    void add_load(int d, const double *flux, Block &modes, DataFluxes &fluxes);

    /// The modes of Gu on the own pieces. They are valid until the next call. Collective.
    const std::array<Block, 3> &gradient(const Block &modes, const GivenJumps &given);

  private:
    /// How the modes of `other` enter Gu on an own `piece` through a face. For the first it takes
    /// the difference of the two means, so that a large level leaves no round-off.
    struct Link
    {
      Index piece, other;
      Block block;
    };

    /// ∫ Gv w in the coordinates of the cell, as [mode of w][mode of v].
    struct Component
    {
      std::vector<Block> diagonal; ///< [own piece]
      std::vector<Link> links;
      Block outflows; ///< [outer face][mode]: ∮ w n where u is fixed.
    };

    /// The blocks take more memory than the operator's, so they wait for the first load.
    void make_blocks();

    /// What one face adds to them, as [direction][side of w][side of v].
    using FaceBlocks = std::array<std::array<std::array<Block, 2>, 2>, 3>;
    FaceBlocks inner_blocks(Index face) const;
    std::array<Block, 3> outer_blocks(Index face);
    void add_inner_blocks(Index face, FaceBlocks &sums);

    /// Minus the lifted jumps, as [dim × side + direction][mode]: those of `modes` times `of_u`,
    /// less the given ones.
    Block lift_inner_face(Index face, const Block &modes, int of_u,
                          const std::vector<double> &given) const;
    Block lift_outer_face(Index face, const Block &modes, int of_u,
                          const std::vector<double> &given) const;

    const BoundaryPart &part_of(Index outer_face) const;

    const PieceForms &forms;
    const Space &space;
    const PieceMesh &mesh;
    const Index n;
    const Index n_lifted; ///< The modes that Gu has.
    std::vector<Component> components;
    std::array<Block, 3> result;
    Block vectors;
  };
} // namespace SchwarzMG::internal
