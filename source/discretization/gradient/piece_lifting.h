#pragma once

#include "discretization/gradient/given_jumps.h"
#include "discretization/piece_loads/piece_loads.h"

namespace SchwarzMG::internal
{
  /**
   * The LiftedGradient on the pieces, with the weights that their fluxes have in the operator. A
   * Block of `modes` has a row for each piece and ghost.
   */
  class PieceLifting
  {
  public:
    /// Without pieces, no function does anything.
    PieceLifting(const Space &space, const std::optional<Coefficients<double>> &coefficients);

    /// Adds ∫ F Gv for one component to `modes`, and what F adds to the flux of each part to
    /// `fluxes`. Collective.
    void add_load(int d, const Field<double> &flux, Block &modes, DataFluxes &fluxes);

    /// Adds the sum of those to b. Collective.
    void finish_load(Block &modes, Field<double> &b, DataFluxes &fluxes) const;

    /// Finds Gu on the own pieces. Collective.
    void find_gradient(const Block &modes, const GivenJumps &given);

    /// Takes one component of ν Gu from a flux.
    void subtract(int d, Field<double> &flux) const;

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

    /// The same for the jump of u between two cells with a uniform ν, which needs no quadrature.
    Block lift_traces(Index face, const Block &modes) const;

    const BoundaryPart &part_of(Index outer_face) const;

    const PieceForms &forms() const { return *coefficients.value().pieces->forms; }

    const std::optional<Coefficients<double>> &coefficients;
    const Space &space;
    const PieceMesh &mesh;
    const Index n;
    const Index n_lifted; ///< The modes that Gu has.
    std::vector<Component> components;
    std::array<Block, 3> result;
    Block vectors;
  };
} // namespace SchwarzMG::internal
