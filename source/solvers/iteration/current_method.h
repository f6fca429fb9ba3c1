#pragma once

#include "solvers/iteration/iteration.h"
#include "solvers/stopping/progress.h"

namespace SchwarzMG::internal
{
  /// The Plan for one operator, as far as it has been changed, and the Iteration that follows it.
  class CurrentMethod
  {
  public:
    /// Collective, as are all functions that are not const.
    CurrentMethod(FineOperator &fine, const Settings &settings);

    const Plan &plan() const { return its_plan; }
    Choices describe() const;
    Iteration &iteration() { return *outer; }

    /// The iteration whose precondition() is one cycle, even if the method is direct.
    Iteration &cycle();

    /// The change that the outlook calls for, if there is one and the memory allows it.
    std::optional<Change> reconsider(const Outlook &outlook, Index steps_left);

    void change(Remedy remedy);

    /// The changes that were made outside a solve, which the next one reports.
    std::vector<Change> unreported;

    /// For the next report too.
    std::vector<std::string> warnings;

    /// Starts afresh after NaN may have spread through the work arrays.
    void rebuild();

    /// Follows a change of a constant λ.
    void update_reaction();

  private:
    /// Forgets the twin, with a warning, if there is no room for it.
    bool can_afford(const Change &change);

    FineOperator &fine;
    Plan its_plan;

    double built_for = 0;        ///< The λ with which the iteration was made.
    bool built_for_weak = false; ///< Whether a constant was held weakly then.
    std::unique_ptr<Iteration> outer;
    std::unique_ptr<Iteration> cycle_beside_direct; ///< Built when it is first asked for.
  };
} // namespace SchwarzMG::internal
