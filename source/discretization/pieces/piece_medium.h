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

    /// With the geometric mean of ν.
    Position mean_conductivity(Index piece) const;

    /// At the points of a table of the piece's modes.
    std::vector<Position> conductivities(Index piece, const Block &values) const;

    /// The integral of the conductance over a face, with that mean.
    double strength(Index piece, const SurfaceRule &rule) const;

    void tabulate(Index piece, const SurfaceRule &rule, Index first, Index count,
                  FaceTable &table) const;

    /// The same, but it may leave the values out.
    void tabulate_fluxes(Index piece, const SurfaceRule &rule, Index first, Index count,
                         FaceTable &table) const;

  private:
    /// ln ν on one piece.
    struct Logarithm
    {
      std::vector<double> modes; ///< Padded, or just the first if it is constant.
      Interval limits;
    };

    Position geometry_factors(Index piece) const;

    const Space &space;
    std::vector<std::vector<Logarithm>> fields; ///< [distinct field][piece]
    std::array<std::optional<Index>, 3> field_of = {};
  };
} // namespace SchwarzMG::internal
