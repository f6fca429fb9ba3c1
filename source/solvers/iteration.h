#pragma once

#include "base/profile.h"
#include "solvers/system.h"

namespace SchwarzMG::internal
{
  /// What a step has done. The maxima are those of this rank.
  struct Step
  {
    double residual; ///< ‖r‖ afterwards.
    double change;   ///< The largest entry of the correction.
    double size;     ///< The largest entry of u afterwards.
  };

  /// One of the outer methods, which improve a System step by step.
  class Iteration
  {
  public:
    virtual ~Iteration() = default;

    /// Forgets earlier steps. r is the true residual, and has this norm.
    virtual void restart(double residual_norm) = 0;

    /// Updates u and r.
    virtual Step step() = 0;

    /// Sets u to the correction for b that a step starts from: one cycle, or one direct pass.
    virtual void precondition() = 0;

    /// Whether step() updates r by a recurrence, so that it may drift from b - A u.
    virtual bool has_recursive_residual() const { return false; }

    /// Follows a change of λ in the system's matrix.
    virtual void update_reaction() {}

    /// Adds what was chosen beyond the plan.
    virtual void describe(Choices & /*choices*/) const {}
  };

  std::unique_ptr<Iteration> make_iteration(System &system, const Plan &plan, Method method);
} // namespace SchwarzMG::internal
