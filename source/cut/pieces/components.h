#pragma once

#include "cut/shapes/cell_shape.h"

namespace SchwarzMG::internal
{
  /**
   * The connected parts of what is open in a cell. Two sectors of its rule belong together if a
   * straight line between them is open, and the lines that are tried are the shortest.
   */
  class Components
  {
  public:
    Components() = default;
    Components(const CellShape &shape, const SectorRule &rule);

    /// Makes one part of all.
    void merge() { *this = Components(1); }

    Index size() const { return count; }
    Index of_sector(const Index sector) const { return count == 1 ? 0 : numbers[sector]; }

    /// That of a point which is open, or on a surface. There must be one.
    Index of_point(const CellShape &shape, const Position &x) const;

  private:
    explicit Components(const Index count) : count(count) {}

    Index count = 0;
    std::vector<Index> numbers;                 ///< [sector], if there are several parts.
    std::vector<std::vector<Position>> samples; ///< [part], likewise.
  };

  /// Up to `count` indices of a range, spread over it without any period.
  std::vector<Index> scattered(Range range, Index count);
} // namespace SchwarzMG::internal
