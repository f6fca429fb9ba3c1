#pragma once

#include "discretization/sampler.h"
#include "io/nodal_field.h"

namespace SchwarzMG::internal
{
  struct ErrorNorms
  {
    double l2 = 0;
    double maximum = 0;
    double offset = 0; ///< The constant that was removed from the error first.
  };

  /// The P+2 Gauss points on which errors are taken.
  Rule error_rule(const Element &element);

  ErrorNorms compute_errors(const NodalField &field, const Sampler &exact, bool up_to_constant);
} // namespace SchwarzMG::internal
