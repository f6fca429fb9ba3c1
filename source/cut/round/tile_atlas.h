#pragma once

#include "cut/round/tiles.h"

namespace SchwarzMG::internal
{
  /// The tiles on all charts of a cell, and the ways to find one. Points are in the coordinates of
  /// the Spheres. A *flank* is one side of a tile, and has the number 2 × tile + side.
  struct TileAtlas
  {
    struct Page
    {
      Chart chart;
      Sphere level_set;
      std::optional<Index> surface; ///< A face of the cell has none.
      Range tiles;
    };

    std::vector<Page> pages;
    std::vector<Tile> tiles;

    /// [flank]: the region there, or -1. Side 0 is that against the normal of the chart.
    std::vector<int> regions;

    /// Calls `visit(flank)` for those with this region on the tiles of a page that hold a point of
    /// its surface.
    template <typename Visitor>
    void for_each_flank_at(const Page &page, const Position &y, const int region,
                           const double slack, const Visitor &visit) const
    {
      const std::array<double, 2> place = page.chart.coordinates(y);
      for (Index flank = 2 * page.tiles.begin; flank < 2 * page.tiles.end; ++flank)
        if (regions[flank] == region && tiles[flank / 2].holds(place, slack))
          visit(flank);
    }

    /// Calls `visit(t, flank)` for each flank with this region that the line y + t × direction
    /// passes through.
    template <typename Visitor>
    void for_each_hit(const Position &y, const Position &direction, const int region,
                      const double slack, const Visitor &visit) const
    {
      constexpr double beyond_cell = 4;
      for (const Page &page : pages)
        for (const double t : page.level_set.roots(y, direction))
          if (std::abs(t) < beyond_cell)
            for_each_flank_at(page, moved(y, t, direction), region, slack,
                              [&](const Index flank) { visit(t, flank); });
    }
  };
} // namespace SchwarzMG::internal
