#pragma once

#include "base/profile.h"
#include "discretization/laplace_operator.h"
#include "solvers/plan.h"

namespace SchwarzMG::internal
{
  /// A u = b on the finest level in double, with the residual r.
  struct System
  {
    System(const Space &space, const Diffusivity<double> *nu, double reaction);

    LaplaceOperator<double> matrix;
    Field<double> u, b, r;
    Profile profile;

    /// While this is set, u and r count as 0 and b, and have not been written.
    bool at_zero = false;

    /// Writes u and r if at_zero is set, and clears it.
    void leave_zero();

    /// Sets r = b - A u and returns its norm.
    double update_residual();

    double norm(const Field<double> &field);

    /// What a pass costs that moves this many bytes and does this many operations per unknown.
    Work pass(double bytes, double flops) const;
  };

  /// One of the outer methods, which improve a System step by step.
  class Iteration
  {
  public:
    virtual ~Iteration() = default;

    /// Forgets earlier steps. r is the true residual, and has this norm.
    virtual void restart(double residual_norm) = 0;

    /// Updates u and r, and returns the norm of r.
    virtual double step() = 0;

    /// Sets u to the correction for b that a step starts from: one cycle, or one direct pass.
    virtual void precondition() = 0;

    /// Whether step() updates r by a recurrence, so that it may drift from b - A u.
    virtual bool has_recursive_residual() const { return false; }

    /// Follows a change of λ in the system's matrix.
    virtual void update_reaction() {}
  };

  std::unique_ptr<Iteration> make_iteration(System &system, const Plan &plan, Method method);
} // namespace SchwarzMG::internal
