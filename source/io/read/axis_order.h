#pragma once

#include "io/formats/dataset.h"

namespace SchwarzMG::internal
{
  /// For each dimension of a dataset its axis, or -1 for a spare one of the extent 1.
  using AxisOrder = std::vector<int>;

  /// [z][y][x] or [y][x]. There is none unless all other extents are 1.
  std::optional<AxisOrder> default_order(const Shape &shape, int dim);

  /// Whether one of the names of a dimension tells what it is.
  bool names_an_axis(const std::vector<std::string> &names);

  /**
   * Where their names leave no doubt, dimensions take those axes, and the others fill up the rest.
   * Refuses a dataset that has several times or channels.
   */
  std::optional<AxisOrder> axis_order(const Dataset &dataset, int dim);
} // namespace SchwarzMG::internal
