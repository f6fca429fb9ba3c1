#pragma once

#include "open/mixing.h"
#include "solvers/iteration/load.h"
#include "solvers/iteration/loop.h"

namespace SchwarzMG::internal
{
  /// The values on the open walls in the latest solve, and those of its u there, in the user's
  /// units.
  struct WallState
  {
    WallValues g, trace;
  };

  enum class WallOutcome
  {
    settled,
    stalled,
    solve_failed
  };

  /**
   * Finds the values g on the open walls together with u, and keeps their terms in the right-hand
   * side. In an empty box they are the potential of the loads. Else each step solves roughly for
   * the present g, and then corrects it. All functions are collective.
   */
  class WallIteration
  {
  public:
    /// `x` must have been loaded. `unit` is the user's u over its own.
    WallIteration(Iterate &x, const WallState &earlier, double unit);

    /// Solves to a Goal, and returns whether that succeeded.
    using RoughSolve = std::function<bool(Goal goal)>;

    /// Iterates until g is right to this share of u, which counts as `least_size` at least.
    WallOutcome settle(double tolerance, double least_size, const RoughSolve &solve);

    /// Whether g is off by more than `allowed`, now that u is accurate.
    bool is_off(double allowed);

    bool is_done_at_once() const { return walls.is_empty_box(); }
    unsigned int n_steps() const { return steps; }
    double error() const { return its_error; }

    WallState state(double unit) const;

  private:
    WallValues defect();
    void change_by(const WallValues &step);

    Iterate &x;
    OpenWalls &walls;
    WallValues g;
    unsigned int steps = 0;
    double its_error = 0; ///< The largest entry of the latest defect or change.
  };
} // namespace SchwarzMG::internal
