#include "solvers/solve_run.h"

#include "base/text.h"

namespace SchwarzMG::internal
{
  namespace
  {
    struct WallStepThresholds
    {
      /// The error that a cycle leaves reaches the walls times the cells across the box. From this
      /// many on, a step takes two cycles: a ball on 26³ cells then needs 19 for 24, and a cube on
      /// 16³ would need 19 for 15.
      static constexpr Index cells_for_two_cycles = 24;

      /// So many steps of cycles that gain no digit give way to rough solves, which may change
      /// course. The twin on stretched cells needs those. So many of them are a stall.
      static constexpr unsigned int cycle_patience = 12;
      static constexpr unsigned int solve_patience = 60;

      /// What a rough solve leaves of its residual. With 0.03, two spheres take twice the steps.
      static constexpr double residual_share = 1e-3;
    };
  } // namespace

  std::optional<double> Solve::take_cycles()
  {
    const Index3 &n_cells = method.plan().n_cells;
    const bool takes_two =
      method.plan().has_cycle() &&
      *std::max_element(n_cells.begin(), n_cells.end()) >= WallStepThresholds::cells_for_two_cycles;
    const bool floats = !fine.floating().is_empty();
    double change = 0;
    for (int cycle = 0; cycle < (takes_two ? 2 : 1); ++cycle)
    {
      const double norm = present_norm();
      if (steps_left() == 0)
      {
        report.outcome = Outcome::iteration_limit;
        return std::nullopt;
      }
      if (norm == 0)
        break;
      change = method.iteration().relax(x, floats ? x.balance_residual() : norm)[0];
      if (floats)
        deflate(fine, x.u);
      owes_step = true;
    }
    return fine.communicator().max(change);
  }

  std::optional<double> Solve::solve_roughly()
  {
    const double norm = present_norm();
    n_earlier_steps = report.n_iterations();
    const LoopResult result =
      advance(norm, {Goal::Residual{WallStepThresholds::residual_share, 0, norm}, {1, 1}, 0});
    report.outcome = result.outcome;
    return result.is_success() ? std::optional(norm == 0 ? 0 : result.error) : std::nullopt;
  }

  void Solve::converge_with(WallIteration &walls)
  {
    const double load = residual_unit * scales.b_norm;
    const ErrorTolerances wanted(
      std::max(settings.relative_tolerance, load > 0 ? settings.absolute_tolerance / load : 0));
    report.required_residual =
      std::max(settings.relative_tolerance * load, settings.absolute_tolerance);
    using Result = WallIteration::Result;
    Result result = walls.settle([this] { return take_cycles(); }, wanted.aim, scales.least_size,
                                 WallStepThresholds::cycle_patience);
    for (;; result = Result::stalled)
    {
      if (result == Result::stalled)
        result = walls.settle([this] { return solve_roughly(); }, wanted.aim, scales.least_size,
                              WallStepThresholds::solve_patience);
      if (result != Result::settled)
        break;
      scales.b_norm = x.norm(x.b);
      scales.given_b_norm = std::max(scales.given_b_norm, scales.b_norm);
      scales.total_load = scales.b_norm * std::sqrt(fine.space().n_unknowns());
      if (guess_norm == 0 && !report.residuals.empty()) // That of the zero guess.
        report.residuals[0] = residual_unit * scales.given_b_norm;
      converge();
      if (!report.converged())
        return;
      const double defect = walls.check();
      error = std::max(error, defect);
      if (defect <= std::max(wanted.enough, WallIteration::floor) * scale())
        return;
    }

    report.unmet = Criterion::error;
    error = HUGE_VAL;
    if (result == Result::failed)
      return;
    report.outcome = Outcome::stalled;
    report.warnings.push_back(
      text("The values on the open walls do not settle. ",
           fine.open_walls()->is_logarithmic()
             ? "A conductor on which ln r is about 0 has no potential of its own. Change the "
               "unit of length, or add a ground plane."
             : "Move the walls away from the solids."));
  }
} // namespace SchwarzMG::internal
