#pragma once

#include "solvers/cycle_iteration.h"

namespace SchwarzMG::internal
{
  /**
   * MG-CG with its recurrences in float. The corrections pile up in float too, and are *settled*
   * whenever round-off would soon show in the residual: they are added to u, and the true residual
   * in double replaces the recursive one. So is every step that may be the last.
   *
   * While a cycle on a separable problem gains more than a digit, α is 1 and β is 0 but for a few
   * per cent. Such steps are taken *plainly*, without the inner products.
   */
  std::unique_ptr<Iteration> make_float_iteration(System &system, const Plan &plan);
} // namespace SchwarzMG::internal
