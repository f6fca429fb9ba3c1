#pragma once

#include "cut/shapes/cell_shape.h"

namespace SchwarzMG::internal
{
  /**
   * The connected parts of each region in a cell. Two sectors of its rule belong together if a
   * straight line between them stays in their region, and the lines that are tried are the
   * shortest.
   */
  class Components
  {
  public:
    Components() = default;
    Components(const CellShape &shape, const SectorRule &rule);

    /// Finds the part that holds a point of a region.
    using Locator = std::function<std::optional<Index>(const Position &, int region)>;

    /// Parts that were found in another way. They need a locator only if a region has several.
    Components(std::vector<int> regions, Locator locator)
      : regions(std::move(regions)), locator(std::move(locator))
    {
    }

    /// Whether some region had several parts at first.
    bool is_split() const { return !samples.empty(); }

    /// Makes one of all chosen parts of the same region. It must have been split.
    void merge(const std::vector<bool> &is_chosen);

    Index size() const { return length(regions); }
    int region(const Index part) const { return regions[part]; }

    /// That of a sector of the shape's volume rule, unless it is a speck.
    std::optional<Index> of_sector(const CellShape &shape, const SectorRule &rule,
                                   Index sector) const;

    /// That of a point in a region or on its surface, unless the rule has missed that region.
    std::optional<Index> of_point(const CellShape &shape, const Position &x, int region) const;

  private:
    std::vector<int> regions;                   ///< [part]
    std::vector<Index> numbers;                 ///< [sector]
    std::vector<std::vector<Position>> samples; ///< [part], if some region has several.
    Locator locator = nullptr;
  };

  /// Up to `count` indices of a range, spread over it without any period.
  std::vector<Index> scattered(Range range, Index count);
} // namespace SchwarzMG::internal
