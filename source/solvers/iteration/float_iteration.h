#pragma once

#include "solvers/iteration/cycle_iteration.h"
#include "solvers/iteration/search_direction.h"

namespace SchwarzMG::internal
{
  /**
   * MG-CG with its recurrences in float. The corrections pile up in float too, and are *settled*
   * whenever round-off would soon show in the residual: they are added to u, and the true residual
   * in double replaces the recursive one. So is every step that may be the last.
   *
   * While a cycle on a separable problem gains well over a digit, β is near 0 and α near 1. Such
   * steps are taken *plainly*: without a direction, and with the length that would have minimized
   * the residual of the step before (Barzilai and Borwein), which takes no pass of its own.
   */
  std::unique_ptr<Iteration> make_float_iteration(FineOperator &fine, const Plan &plan,
                                                  const Precautions &precautions);
} // namespace SchwarzMG::internal
