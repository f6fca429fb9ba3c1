#pragma once

// Estimates from operation counts and from rates measured with 512-bit vectors. Only ratios
// between them matter. They use no timing of the present run, so every rank decides alike.

#include "solvers/planning/plan.h"

namespace SchwarzMG::internal
{
  /// Whether set-up and a few solves take less time with the direct method than with multigrid.
  bool direct_is_faster(const ProblemTraits &traits);

  /// The same for the degree-1 level, against AMG.
  bool direct_is_faster_than_amg(const ProblemTraits &traits);

  double twin_steps_per_order(const ProblemTraits &traits);

  /// Whether the twin's set-up and steps take less time than these cycles of the plan.
  bool twin_is_faster(const ProblemTraits &traits, const Plan &plan, double n_cycles,
                      double n_twin_steps);
} // namespace SchwarzMG::internal
