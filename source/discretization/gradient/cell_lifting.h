#pragma once

#include "discretization/gradient/gauss_traces.h"
#include "discretization/gradient/given_jumps.h"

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
    CellLifting(const Space &space, const std::optional<Coefficients<double>> &coefficients, int d);

    const LineTiles tiles;

    /// Half the ν of each face, times its weight. A side adds its F / ν times this to {F}.
    const FaceValues shares;

    /// Adds ∫ F Gv to b and to `modes`, and what F adds to the fluxes. Solids get garbage.
    void add_load(const Field<double> &flux, Field<double> &b, Block &modes, DataFluxes &fluxes);

    /// u below each face less u above it, and less what is given. It is valid until the next call.
    const FaceValues &jumps(const Field<double> &u, const Block &modes, const GivenJumps &given);

    /// flux -= ν Gu. Solids get garbage.
    void subtract(const Field<double> &u, const Block &modes, const GivenJumps &given,
                  Field<double> &flux);

    /// The derivatives in the reference cell on a tile. They are valid until the next call.
    const Block &slopes(const LineTiles::Tile &tile, const Field<double> &u);

  private:
    /// A node of the boundary at which u may be fixed, to g times `u_per_g`.
    struct FixedNode
    {
      Index face;
      double u_per_g;
    };

    /// Adds the two sides of a tile, whose F is in `in`, to {F}.
    void add_to_means(const LineTiles::Tile &tile);

    /// Sets `places` to the nodes of each, clears `on_coupling`, and calls `visit(number, sign of
    /// the whole cell in the jump, piece)`.
    template <typename Visitor>
    void for_each_coupling(const Visitor &visit);

    double area(const Index face) const { return tiles.areas[face % tiles.n_lines]; }

    const Space &space;
    const std::optional<Coefficients<double>> &coefficients;
    const int d;

    const std::vector<TraceCorrection> corrections;
    std::vector<std::vector<FixedNode>> fixed_nodes; ///< [sheet]
    Block derivative, transposed, in, out;
    Block rows; ///< For the sums over the nodes of a tile.
    FaceValues faces;
    std::vector<Index> places;
    std::vector<double> on_coupling;
  };
} // namespace SchwarzMG::internal
