#pragma once

#include "io/formats/dataset.h"

namespace SchwarzMG::internal
{
  /**
   * The dimensions of a dataset, completed by the CF conventions. Each gets as its first name what
   * the attributes of its coordinates make of it: "x", "y", "z" or "time". One that has no such
   * coordinates of its own takes those that the dataset lists in its attribute `coordinates`.
   * Throws InvalidInput if those vary along several dimensions.
   */
  std::vector<Dataset::Dimension> cf_dimensions(const Container &file, const Dataset &dataset);
} // namespace SchwarzMG::internal
