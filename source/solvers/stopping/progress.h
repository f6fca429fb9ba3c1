#pragma once

#include "solvers/stopping/stopping.h"

namespace SchwarzMG::internal
{
  /// How a method is getting on.
  struct Outlook
  {
    std::optional<Outcome> failure; ///< It has diverged or stalled.
    Index n_steps = 0;              ///< That it has taken.
    double orders_to_go = 0;        ///< Until both the residual and the error meet the goal.

    /// The orders gained per step of late, once there have been enough steps to tell.
    std::optional<double> rate = std::nullopt;

    /// What a cycle will have to gain afterwards, to make sure of the error.
    double orders_to_check = 0;
  };

  /// The present method started from the record `first`.
  Outlook assess(const Goal &goal, const Records &records, Index first);
} // namespace SchwarzMG::internal
