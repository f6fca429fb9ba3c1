#pragma once

#include "discretization/domain/bodies.h"

namespace SchwarzMG::internal
{
  /// The zones of a geometry, as one brick has them. They need nothing of the caller's, and so
  /// outlast a move.
  class Zones
  {
  public:
    /// Collective.
    Zones(const Grid &grid, const Partition &partition, const Element &element,
          const Geometry &geometry);

    /// Whether no rank has a cell that their surfaces pass through.
    bool is_empty() const { return n_cells == 0; }

    /**
     * Adds their surfaces as seams to the `shapes` of the bodies, which get the cells that they
     * lack. Throws InvalidInput if a cell has too many. Collective.
     */
    void add_seams(const Grid &grid, const Bodies &solids, const Bodies &materials,
                   CellShapes &shapes) const;

    /// Whether a point lies in the zone of a wall, if the zone's surface passes through its cell.
    std::optional<bool> holds(Index zone, const Index3 &cell, const Position &xi) const;

    std::vector<std::string> names;
    std::vector<Flaw> flaws;

  private:
    /// What a zone is in one own cell: the first material of this shape.
    struct Cut
    {
      Index zone;
      CellShape shape;
    };

    void sample(const Grid &grid, const Partition &partition, const Element &element,
                const Geometry &geometry, Index number);

    std::vector<Zone::Scope> scopes;
    std::multimap<Index3, Cut> cuts;
    double n_cells = 0;
  };
} // namespace SchwarzMG::internal
