#pragma once

#include "solvers/iteration/load.h"
#include "solvers/iteration/loop.h"
#include "solvers/iteration/wall_iteration.h"

namespace SchwarzMG::internal
{
  /// One call of solve(), once b and the guess are loaded.
  class Solve
  {
  public:
    Solve(Iterate &x, CurrentMethod &method, const Settings &settings, LoadScales scales)
      : x(x), fine(*x.fine), method(method), settings(settings), scales(std::move(scales)),
        bounds(fine), tolerances(settings.relative_tolerance),
        residual_unit(this->scales.unit * fine.units().matrix())
    {
    }

    Report run(const Writer &u, WallState &wall_state);

  private:
    /// Brings the residual and the report up to date, and returns ‖r‖.
    double present_norm();

    /// Runs the loop with the steps that are left, and reports them.
    LoopResult advance(double norm, Goal goal);

    /// Solves for the present b, and sets the outcome.
    void converge();

    /// The same, but it finds the values on the open walls too.
    void converge_with(WallIteration &walls);

    /// The ways to improve u between two steps on those, as in WallIteration::Improve.
    std::optional<double> take_cycles();
    std::optional<double> solve_roughly();

    void note_step(double norm);
    void note_change(Change change);

    /// Each solve for fixed values on open walls has the Maximum iterations.
    Index steps_left() const
    {
      return static_cast<Index>(settings.maximum_iterations) + n_earlier_steps -
             report.n_iterations();
    }

    /// What errors are measured against.
    double scale() const { return std::max(size, scales.least_size); }

    /// Whether the latest corrections cannot be trusted to show the error.
    bool is_delicate() const;

    /// Solves for the load in `side`, to learn how large the response is.
    LoopResult check(Iterate &side, const Goal::Error &wanted);

    /// A cycle with fits can let the constant of a singular region grow, and the errors that are
    /// allowed with it. Takes it out of u and `size`, and returns whether it hid the rest.
    bool shed_constants();

    Outcome certify(Outcome by_residual);

    /// Makes sure of the error by iterative refinement. Returns a failure or nothing.
    std::optional<Outcome> refine();

    /// The error that the rounding of b causes, or a bound for it.
    double round_off_error();

    Iterate &x;
    FineOperator &fine;
    CurrentMethod &method;
    const Settings &settings;
    LoadScales scales;
    const ErrorBounds bounds;
    const ErrorTolerances tolerances;
    const double residual_unit;
    Report report;
    double error = 0, size = 0;                    ///< Of u, in the maximum norm.
    double guess_norm = 0, guess_norm_over_nu = 0; ///< Of the residual of a guess.
    unsigned int n_earlier_steps = 0;              ///< Before the latest rough solve.
    bool owes_step = false; ///< Whether the report lacks the residual after the latest cycle.
  };
} // namespace SchwarzMG::internal
