#pragma once

#include "solvers/stopping/record.h"

#include <schwarzmg/solvers/report.h>

namespace SchwarzMG::internal
{
  /**
   * The error of the latest iterate in the maximum norm, or infinity before the first step. The
   * corrections still to come are taken to form a geometric series. They are in the units of u, so
   * no scaling of the rows can fool it.
   */
  double estimate_error(const Goal &goal, const Records &records);

  /// The error that the goal allows the latest iterate.
  double allowed_error(const Goal &goal, const Records &records);

  struct Verdict
  {
    std::optional<Outcome> success;
    Criterion unmet = Criterion::residual; ///< The first that fails, if there is no success.

    /// If set, the rest means nothing until the latest record has this too.
    std::optional<Measure> needs = std::nullopt;
  };

  /**
   * Whether the latest iterate meets the goal. A residual at its floor counts as small. The error
   * must be small too, unless iterating on can tell no more about it.
   */
  Verdict judge(const Goal &goal, const Records &records);

  /// The least ‖r‖ that is worth aiming at.
  double reachable_residual(const Goal::Residual &goal);
} // namespace SchwarzMG::internal
