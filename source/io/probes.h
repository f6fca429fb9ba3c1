#pragma once

#include "io/nodal_field.h"

namespace SchwarzMG::internal
{
  using Position = std::array<double, 3>;

  /// Throws InvalidInput unless the point is in the box, up to round-off.
  void check_inside(const Grid &grid, const Position &point);

  /// The values at points that all ranks pass alike. A face belongs to the cell above it.
  std::vector<double> probe(const NodalField &field, const std::vector<Position> &points);
} // namespace SchwarzMG::internal
