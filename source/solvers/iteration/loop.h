#pragma once

#include "solvers/iteration/current_method.h"
#include "solvers/stopping/error_bounds.h"

namespace SchwarzMG::internal
{
  struct Listener
  {
    std::function<void(double norm)> step;
    std::function<void(Change change)> change;
  };

  struct LoopResult
  {
    Outcome outcome;
    Criterion unmet;
    Records records;
    double error; ///< As estimate_error().

    bool is_success() const
    {
      return outcome == Outcome::converged || outcome == Outcome::round_off_floor;
    }
  };

  /**
   * The one iteration loop. It improves `x`, whose true residual is in `first`, until the goal is
   * met or the method fails with nothing left to change to. It leaves the true residual.
   * Collective.
   */
  LoopResult iterate(Iterate &x, const Record &first, const Goal &goal, CurrentMethod &method,
                     const ErrorBounds &bounds, const Listener &listener);
} // namespace SchwarzMG::internal
