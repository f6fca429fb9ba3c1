#pragma once

#include "io/nodal_field.h"

namespace SchwarzMG::internal
{
  /// The values at points that all ranks pass alike. A face belongs to the cell above it.
  std::vector<double> probe(const NodalField &field, const std::vector<Position> &points);
} // namespace SchwarzMG::internal
