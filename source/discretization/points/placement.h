#pragma once

#include "discretization/domain/domain.h"
#include "discretization/points/points.h"
#include "kernels/sweeps/point_kernels.h"

namespace SchwarzMG::internal
{
  /// A whole cell, or a piece of a cut cell. The cell is counted from the brick's first.
  struct ElementId
  {
    Index3 cell;
    std::optional<Index> piece = std::nullopt;
  };

  /// What becomes of a point on a face.
  enum class OnFace
  {
    above, ///< It belongs to the cell above, if that is not solid.
    shared ///< All that touch it get an equal share.
  };

  /// Points that all ranks pass alike, sorted by the own cells and pieces that hold them.
  class Placement
  {
  public:
    /**
     * Points are wrapped on periodic axes. Throws InvalidInput for one outside the box. The
     * arguments must outlive it. Collective.
     */
    Placement(const Domain &domain, const Points &points, OnFace rule);

    /// The first point that lies in a solid, which is the same on all ranks.
    std::optional<Index> stray;

    /// A point as one cell or piece has it.
    struct Site
    {
      Index point;
      double share;
    };

    /// Calls `visit(own cell, batch with xi, sites)` on all threads, but for each cell on one. The
    /// `cost` is per point.
    using CellVisitor = std::function<void(const Index3 &, PointBatch &, const Site *)>;
    void for_each_batch(Index cost, const CellVisitor &visit) const;

    /// The same with `visit(piece, xi, sites)`.
    using PieceVisitor = std::function<void(Index, const std::vector<Position> &, const Site *)>;
    void for_each_piece_batch(const PieceVisitor &visit) const;

    /// The same for all sites, one at a time, with the place of each in the box.
    void for_each_site(
      const std::function<void(const ElementId &, const Position &, const Site &)> &visit) const;

  private:
    /// A point that is on a face or in a cut cell, in one place.
    struct Special
    {
      Site site;
      Position xi;
      Index place; ///< An own cell in the order of memory, or after those a piece.
      int rank;    ///< As in a Contact.
    };

    /// Sets the place of each plain point, and returns the special ones of the others.
    std::vector<Special> locate(const Range &part, Buffer<std::int32_t> &places) const;

    /// Finds the shares or the owner of each special point, and the stray.
    void settle(const Buffer<std::int32_t> &places, OnFace rule);

    void sort(const Buffer<std::int32_t> &places);

    struct Run
    {
      Index place;
      Range entries; ///< Of `order`.
    };

    const Domain &domain;
    const Grid &grid;
    const Partition &partition;
    const Points &points;
    const Index3 n_cells;
    std::vector<Special> specials;
    Buffer<std::uint32_t> order; ///< The number of a plain point, or after those of a special one.
    std::vector<Run> runs;
  };
} // namespace SchwarzMG::internal
