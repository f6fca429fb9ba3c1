#pragma once

// Warnings about input for the boundary that has no effect. What a caller has given for all walls
// at once counts as used if one wall uses it.

#include "discretization/boundary/boundary.h"

namespace SchwarzMG::internal
{
  /// About solids and patches without a face, and Robin coefficients without a Robin condition.
  std::vector<std::string> idle_condition_warnings(const Boundary &boundary);

  /// About the g of each part, where a wall is periodic, absent or covered.
  std::vector<std::string> idle_value_warnings(const Boundary &boundary,
                                               const std::vector<Sampler> &values);

  /// Throws InvalidInput if the axis has a g of its own.
  void check_axis_value(const Boundary &boundary, const std::vector<Sampler> &values);
} // namespace SchwarzMG::internal
