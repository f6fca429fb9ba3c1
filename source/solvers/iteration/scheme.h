#pragma once

#include "solvers/iteration/iteration.h"

namespace SchwarzMG::internal
{
  /// The method for one Equation: its Plan, and the Iteration that follows that plan.
  class Scheme
  {
  public:
    Scheme(System &system, const Settings &settings);

    const Plan &plan() const { return its_plan; }
    Choices describe() const;
    Iteration &iteration() { return *outer; }

    /// The iteration whose precondition() is one cycle, even if the method is direct.
    Iteration &cycle();

    /// Starts afresh after NaN may have spread through the work arrays.
    void rebuild();

    /// Goes over to the plan's next safer choice.
    void fall_back();

    /// Follows a change of a constant λ.
    void update_reaction();

  private:
    System &system;
    Plan its_plan;
    double built_for;    ///< The λ with which the smoothers were made.
    bool built_for_weak; ///< Whether a constant was held weakly then.
    std::unique_ptr<Iteration> outer;
    std::unique_ptr<Iteration> cycle_beside_direct; ///< Built when it is first asked for.
  };
} // namespace SchwarzMG::internal
