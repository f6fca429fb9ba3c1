#pragma once

#include "mesh/grid.h"

#include <memory>

namespace SchwarzMG::internal
{
  struct PointLoad
  {
    Position point;
    double strength;
  };

  /// A table of numbers with a row per point, in any memory order. It need not own them.
  template <typename Entry>
  struct PointTable
  {
    Entry *data = nullptr;
    Index n_points = 0, n_columns = 0;
    Index row_step = 0, column_step = 1;
    std::shared_ptr<const void> owner = nullptr;

    Entry &operator()(const Index point, const Index column) const
    {
      return data[point * row_step + column * column_step];
    }
  };

  /// The coordinates come first in a row, and the strength of a source last.
  using Points = PointTable<const double>;

  /// For a list of arrays or structs of doubles, which must outlive the result.
  template <typename Row>
  Points view_of(const std::vector<Row> &rows)
  {
    constexpr Index n_columns = sizeof(Row) / sizeof(double);
    return {reinterpret_cast<const double *>(rows.data()), length(rows), n_columns, n_columns};
  }

  inline Points copy_of(const std::vector<PointLoad> &sources)
  {
    const auto copy = std::make_shared<const std::vector<PointLoad>>(sources);
    Points points = view_of(*copy);
    points.owner = copy;
    return points;
  }

  inline Position position_of(const Points &points, const Index point, const int dim)
  {
    return {points(point, 0), points(point, 1), dim == 3 ? points(point, 2) : 0};
  }
} // namespace SchwarzMG::internal
