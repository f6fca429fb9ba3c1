#pragma once

#include "solvers/iteration/iterate.h"
#include "solvers/planning/plan.h"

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

  /// One of the outer methods, which improve an Iterate step by step.
  class Iteration
  {
  public:
    virtual ~Iteration() = default;

    /**
     * Forgets earlier steps. r is the true residual, and has this norm. Until the norm is down to
     * `goal`, the steps may leave u and r behind.
     */
    virtual void restart(Iterate & /*x*/, double /*residual_norm*/, double /*goal*/) {}

    virtual Step step(Iterate &x) = 0;

    /// Sets u to the correction for b that a step starts from: one cycle of either kind, or one
    /// direct pass.
    virtual void precondition(Iterate &x) = 0;

    /// Adds that correction for the residual, which has this norm, to u. Unlike a step it is
    /// linear, and leaves r behind. Returns the largest entries of the correction and of u on this
    /// rank.
    virtual std::array<double, 2> relax(Iterate &x, double residual_norm) = 0;

    /**
     * If the latest residual came from a recurrence, brings u up to date, sets r = b - A u and
     * returns its norm.
     */
    virtual std::optional<double> settle(Iterate & /*x*/) { return std::nullopt; }

    /// Follows a change of λ in the operator.
    virtual void update_reaction() {}

    /// Adds what was chosen beyond the plan.
    virtual void describe(Choices & /*choices*/) const {}
  };

  std::unique_ptr<Iteration> make_iteration(FineOperator &fine, const Plan &plan, Method method);
} // namespace SchwarzMG::internal
