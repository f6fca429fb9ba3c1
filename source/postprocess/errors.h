#pragma once

#include "postprocess/nodal_field.h"

namespace SchwarzMG::internal
{
  struct ErrorNorms
  {
    double l2 = 0;
    double maximum = 0;
    std::vector<double> offsets =
      {}; ///< Per region, the constant that was removed from the error first.
  };

  /**
   * The error of u over the domain. `free_constants` has a number for each region in which u is
   * known only up to a constant, and -1 for the others. Regions with the same number share their
   * constant. Collective.
   */
  ErrorNorms compute_errors(const NodalField &field, const Sampler &exact,
                            const std::vector<Index> &free_constants);
} // namespace SchwarzMG::internal
