#pragma once

#include "solvers/points/singular_source.h"

#include <unordered_map>

namespace SchwarzMG::internal
{
  /// A source, or its copy one period further along some axes.
  struct Pole
  {
    std::int32_t source;
    std::array<std::int8_t, 3> periods;

    bool operator<(const Pole &other) const
    {
      return std::tie(source, periods) < std::tie(other.source, other.periods);
    }

    /// The way from the source to it.
    Position shift(const Grid &grid) const
    {
      Position way = {};
      for (int d = 0; d < grid.dim; ++d)
        way[d] = periods[d] * grid.extent(d);
      return way;
    }

    /// The point that lies to the source as `x` does to this pole.
    Position seen_from_source(const Grid &grid, const Position &x) const
    {
      return moved(x, -1, shift(grid));
    }
  };

  /// The poles that are too near to each cell for its polynomials. Each reaches a bounded number of
  /// cells.
  class Neighborhoods
  {
  public:
    Neighborhoods(const BrickMesh &mesh, const std::vector<SingularSource> &sources);

    /// For an own cell or one next to the brick, in their order.
    const std::vector<Pole> &of(const Index3 &cell) const;

    /// The own cells that have poles, or a neighbour with some.
    const std::vector<Index3> &cells() const { return own_cells; }

  private:
    Index key_of(const Index3 &cell) const;

    const BrickMesh &mesh;
    std::unordered_map<Index, std::vector<Pole>> lists;
    std::vector<Index3> own_cells;
  };
} // namespace SchwarzMG::internal
