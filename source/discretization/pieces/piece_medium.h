#pragma once

#include "discretization/space/space.h"

namespace SchwarzMG::internal
{
  /// The modes of a piece on a stretch of one of its faces, in the coordinates of its cell.
  struct FaceTable
  {
    Block values;
    Block fluxes; ///< ν ∂n of them.
    std::vector<double> weights;
    std::vector<double> conductivities; ///< ν in the direction of the normal.

    /// That over the piece's half width in this direction, to which the penalty is proportional.
    /// Else the narrow ends of two slivers would hold them together more firmly than anything else
    /// holds them.
    std::vector<double> conductances;
  };

  /**
   * ν on the own pieces and their ghosts. It is the exponential of a polynomial, which stays
   * positive. A *conductivity* is ν in the coordinates of a cell: times the cell's volume element,
   * over the square of its half width.
   */
  class PieceMedium
  {
  public:
    /// Each array has ν at the nodes of the own pieces, or is null for ν = 1. Collective.
    PieceMedium(const Space &space, const std::array<const double *, 3> &nu);

    bool is_uniform(Index piece) const;
    bool is_uniform(const InnerFace &face) const
    {
      return is_uniform(face.pieces[0]) && is_uniform(face.pieces[1]);
    }

    /// With the geometric mean of ν.
    const Position &mean_conductivity(const Index piece) const { return means[piece]; }

    /// With that mean, on a face across direction `d`.
    double mean_conductance(Index piece, int d) const;

    /// At the points of a table of the piece's modes.
    std::vector<Position> conductivities(Index piece, const Block &values) const;

    /// The integral of the conductance over a face, with that mean.
    double strength(Index piece, const SurfaceRule &rule) const;

    void tabulate(Index piece, const SurfaceRule &rule, Index first, Index count,
                  FaceTable &table) const;

    /// The same, but it may leave the values out.
    void tabulate_fluxes(Index piece, const SurfaceRule &rule, Index first, Index count,
                         FaceTable &table) const;

    /// Both pieces of a face, with its rule as each sees it. Between two cells, both conductances
    /// get the same shape along the face, so that the shares of the fluxes are constant there.
    void tabulate(const InnerFace &face, const std::array<SurfaceRule, 2> &rules, Index first,
                  Index count, std::array<FaceTable, 2> &tables) const;

  private:
    /// ln ν on one piece.
    struct Logarithm
    {
      std::vector<double> modes; ///< Padded, or just the first if it is constant.
      Interval limits;
    };

    Position find_mean_conductivity(Index piece) const;

    const Space &space;
    std::vector<std::vector<Logarithm>> fields; ///< [distinct field][piece]
    std::array<std::optional<Index>, 3> field_of = {};
    std::vector<Position> means; ///< [piece]: mean_conductivity()
  };
} // namespace SchwarzMG::internal
