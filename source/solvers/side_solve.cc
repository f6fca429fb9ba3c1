#include "solvers/side_solve.h"

#include "kernels/simd/vector_operations.h"
#include "solvers/stopping/stopping.h"

#include <utility>

namespace SchwarzMG::internal
{
  SideSolve::SideSolve(System &system, Scheme &scheme, const ErrorBounds &bounds)
    : system(system), scheme(scheme), bounds(bounds)
  {
    system.communicator().collectively(
      [this]
      {
        main_u = Field<double>(this->system.u.size());
        main_b = Field<double>(main_u.size());
      });
    std::swap(main_u, system.u);
    std::swap(main_b, system.b);
  }

  SideSolve::~SideSolve()
  {
    std::swap(main_u, system.u);
    std::swap(main_b, system.b);
    system.at_zero = false;
  }

  void SideSolve::add_to_solution()
  {
    system.leave_zero();
    add_scaled(main_u, 1, system.u);
  }

  auto SideSolve::run(const Goal &goal) -> Result
  {
    Result result;
    system.equation.floating().balance(system.b);
    system.at_zero = true;
    const double first_norm = system.norm(system.b);
    if (first_norm == 0)
      return result;

    // A mode that the cycle hardly sees makes no correction, so the residual must rule it out.
    const double first_bound = bounds.of_rough_modes(bounds.density(system.b));
    const Stopping floor(system, 0, 0, first_norm, first_norm);
    Progress progress(system.communicator(), first_norm, 0.5);
    Watchdog watchdog(first_norm * bounds.spread());
    double norm = first_norm;
    for (bool restart = true; length(result.norms) < goal.most_steps;)
    {
      if (std::exchange(restart, false))
        scheme.iteration().restart(norm, HUGE_VAL);
      const Step step = scheme.iteration().step();
      const double previous = std::exchange(norm, step.residual);
      progress.record(step);
      result.norms.push_back(norm);

      const auto [error, size] = progress.estimate();
      result.error = error;
      result.size = size + error;
      const double enough = std::max(goal.absolute, goal.relative * size);
      if (std::isfinite(norm) && error <= enough &&
          (bounds.of_rough_modes(bounds.density(system.r)) <=
             std::max(10 * enough, 1e-13 * first_bound) ||
           (norm > 0.3 * previous && floor.is_at_floor(norm, size))))
        return result;

      const bool fallback = scheme.plan().has_fallback();
      result.failure = watchdog.observe(norm, fallback);
      if (result.failure && !fallback)
        break;
      if (result.failure)
      {
        scheme.fall_back();
        system.at_zero = true;
        system.leave_zero();
        norm = first_norm;
        restart = true;
      }
    }
    if (!std::isfinite(norm))
      scheme.rebuild();
    result.failure = result.failure.value_or(Outcome::iteration_limit);
    return result;
  }
} // namespace SchwarzMG::internal
