#pragma once

// The one rule of recovery. If the cycle is too slow or breaks down, the solver goes on with the
// twin. Only where round-off is the likely cause does it try the cycle in double first.

#include "solvers/planning/plan.h"
#include "solvers/stopping/progress.h"

namespace SchwarzMG::internal
{
  /// The change before the first step, if the problem makes it plain that the twin is faster.
  std::optional<Change> change_at_start(const ProblemTraits &traits, const Plan &plan);

  /// The change after a step, if any. `steps_left` is what Maximum iterations still allows.
  std::optional<Change> change_after_step(const ProblemTraits &traits, const Plan &plan,
                                          const Outlook &outlook, Index steps_left);
} // namespace SchwarzMG::internal
