#pragma once

#include "base/profile.h"
#include "solvers/iteration/system.h"

namespace SchwarzMG::internal
{
  /// What a step has done. The maxima are those of this rank.
  struct Step
  {
    double residual; ///< ‖r‖ afterwards.
    double change;   ///< The largest entry of the correction.
    double size;     ///< The largest entry of u afterwards.

    /// Whether the true residual has fallen much less than it should have, as it does at its floor.
    bool fell_short = false;
  };

  /// One of the outer methods, which improve a System step by step.
  class Iteration
  {
  public:
    virtual ~Iteration() = default;

    /**
     * Forgets earlier steps. r is the true residual, and has this norm. Until the norm is down to
     * `goal`, the steps may leave u and r behind.
     */
    virtual void restart(double residual_norm, double goal) = 0;

    virtual Step step() = 0;

    /// Sets u to the correction for b that a step starts from: one cycle, or one direct pass.
    virtual void precondition() = 0;

    /**
     * If the latest residual came from a recurrence, brings u up to date, sets r = b - A u and
     * returns its norm.
     */
    virtual std::optional<double> settle() { return std::nullopt; }

    /// Follows a change of λ in the system's matrix.
    virtual void update_reaction() {}

    /// Adds what was chosen beyond the plan.
    virtual void describe(Choices & /*choices*/) const {}
  };

  std::unique_ptr<Iteration> make_iteration(System &system, const Plan &plan, Method method);
} // namespace SchwarzMG::internal
