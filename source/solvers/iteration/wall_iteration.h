#pragma once

#include "open/mixing.h"
#include "solvers/iteration/iterate.h"

#include <functional>

namespace SchwarzMG::internal
{
  /// The values on the open walls in the latest solve, and those of its u there, in the user's
  /// units.
  struct WallState
  {
    WallValues g, trace;

    /// What the next solve adds to the potential of its loads in an empty box, unless this is
    /// empty.
    WallValues offset = {};
  };

  /**
   * Finds the values g on the open walls together with u, and keeps their terms in the right-hand
   * side. In an empty box they are the potential of the loads. Else each step improves u for the
   * present g, and then corrects that. All functions are collective.
   */
  class WallIteration
  {
  public:
    /// `x` must have been loaded. `unit` is the user's u over its own.
    WallIteration(Iterate &x, const WallState &earlier, double unit);

    /// The share of u below which round-off may end the iteration. The kernels have one more digit.
    static constexpr double floor = 1e-8;

    /// Improves u. Returns the largest entry of its last correction, or nothing after a failure.
    using Improve = std::function<std::optional<double>()>;

    enum class Result
    {
      settled,
      stalled, ///< `patience` steps have gained no digit.
      failed   ///< To improve u.
    };

    /// Iterates until g is right to the share `tolerance` of u, which counts as `least_size` at
    /// least.
    Result settle(const Improve &improve, double tolerance, double least_size,
                  unsigned int patience);

    /// The largest entry of the defect of g, now that u is accurate.
    double check();

    bool is_done_at_once() const { return walls.is_empty_box(); }
    unsigned int n_steps() const { return steps; }
    WallState state(double unit) const;

  private:
    WallValues defect();
    void change_by(const WallValues &step);

    Iterate &x;
    OpenWalls &walls;
    WallValues g;
    Field<double> loads; ///< b without the terms of g, unless those are added only once.
    unsigned int steps = 0;
    std::optional<double> first_size; ///< Of u.
  };
} // namespace SchwarzMG::internal
