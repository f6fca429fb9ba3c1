#pragma once

#include "discretization/gradient/given_jumps.h"
#include "discretization/gradient/lifting_pass.h"

namespace SchwarzMG::internal
{
  /**
   * One component of the LiftedGradient on the whole cells. To them a piece is a Dirichlet solid
   * whose value is its polynomial, as in the operator. `modes` are those of the pieces and their
   * ghosts, and may be empty without any. All functions that take a field are collective.
   */
  class CellLifting
  {
  public:
    /// `nu` is that of the coefficients at each node.
    CellLifting(const Space &space, const std::optional<Coefficients<double>> &coefficients,
                SharedField<double> nu, int d);

    const LiftingTerms terms;

    /// Adds ∫ F Gv to b and to `modes`, and what F adds to the fluxes. Solids get garbage.
    void add_load(const Field<double> &flux, Field<double> &b, Block &modes, DataFluxes &fluxes);

    /**
     * flux -= ν Gu, unless it is null. Solids get garbage. Returns u below each face less u above
     * it, and less what is given. That is valid until the next call.
     */
    const FaceValues &subtract(const Field<double> &u, const Block &modes, const GivenJumps &given,
                               Field<double> *flux);

  private:
    /// A node of the boundary at which u may be fixed, to g times `u_per_g`.
    struct FixedNode
    {
      Index face;
      double u_per_g;
    };

    /// Calls `visit(line, cell, side)` for each end of a line through the brick that has a share.
    template <typename Visitor>
    void for_each_end(const Visitor &visit) const;

    /// Adds the lifting of a jump on one side of a cell to a flux.
    void lift(Index line, Index cell, int side, double jump, Field<double> &flux) const;

    /// Sets `places` to the nodes of each, clears `on_coupling`, and calls `visit(number, sign of
    /// the whole cell in the jump, piece)`.
    template <typename Visitor>
    void for_each_coupling(const Visitor &visit);

    double area(const Index face) const { return tiles.areas[face % tiles.n_lines]; }

    const Space &space;
    const std::optional<Coefficients<double>> &coefficients;
    const int d;

    const LineTiles &tiles;
    const LiftingPasses passes;
    std::vector<std::vector<FixedNode>> fixed_nodes; ///< [sheet]
    FaceValues faces;
    std::vector<Index> places;
    std::vector<double> on_coupling;
  };
} // namespace SchwarzMG::internal
