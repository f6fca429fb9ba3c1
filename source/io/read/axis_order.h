#pragma once

#include "io/formats/dataset.h"

namespace SchwarzMG::internal
{
  /// For each dimension of a dataset its axis, or -1 for a spare one of the extent 1.
  using AxisOrder = std::vector<int>;

  /// [z][y][x] or [y][x]. There is none unless all other extents are 1.
  std::optional<AxisOrder> default_order(const Shape &shape, int dim);

  /// Where their names leave no doubt, dimensions take those axes, and the others fill up the rest.
  std::optional<AxisOrder> axis_order(const Dataset &dataset, int dim);
} // namespace SchwarzMG::internal
