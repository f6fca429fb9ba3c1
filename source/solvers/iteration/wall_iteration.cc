#include "solvers/iteration/wall_iteration.h"

#include "kernels/simd/vector_operations.h"

namespace SchwarzMG::internal
{
  namespace
  {
    double env(const char *n, double d)
    {
      return getenv(n) ? atof(getenv(n)) : d;
    }
    struct WallLimits
    {
      /// What a rough solve leaves of its first residual, and as an error of the latest defect.
      static inline double residual_share = env("RS", 0.3);
      static inline double error_share = env("ES", 0.3);
      static inline double first_share = env("FS", 0.01);

      /// The kernels have no more digits.
      static constexpr double least_tolerance = 1e-10;

      /// So many steps that do not halve the defect are a stall.
      static constexpr unsigned int stall_span = 25;
    };

    double largest_of(const WallValues &values)
    {
      return tally(length(values),
                   [x = values.data()](const Index i) {
                     return Tally<double>{0, 0, x[i]};
                   })
        .largest;
    }
  } // namespace

  WallIteration::WallIteration(Iterate &x, const WallState &earlier, const double unit)
    : x(x), walls(*x.fine->open_walls()), g(walls.n_values())
  {
    const Profile::Section section(x.fine->profile, Kernel::open_walls, {});
    walls.check_net_source(x.b);
    if (is_done_at_once())
    {
      steps = 1;
      change_by(walls.potential_of(x.b));
    }
    else if (!x.at_zero)
    {
      // g differs from u by the error of the discretization, which is known if u is like the last.
      WallValues start = walls.trace(x.u), change = start;
      for (Index i = 0; i < length(earlier.trace); ++i)
        change[i] -= earlier.trace[i] / unit;
      const bool is_alike = largest_of(change) < largest_of(start) / 2;
      for (Index i = 0; is_alike && i < length(start); ++i)
        start[i] = change[i] + earlier.g[i] / unit;
      change_by(start);
    }
  }

  void WallIteration::change_by(const WallValues &step)
  {
    std::transform(g.begin(), g.end(), step.begin(), g.begin(), std::plus<>());
    walls.add_loads(step, x.b);
  }

  WallValues WallIteration::defect()
  {
    ++steps;
    x.leave_zero();
    WallValues result = walls.defect(x.u, g);
    its_error = largest_of(result);
    return result;
  }

  WallOutcome WallIteration::settle(const double tolerance, const double least_size,
                                    const RoughSolve &solve)
  {
    Mixing mixing;
    double least = HUGE_VAL;
    for (unsigned int halved_at = steps; steps - halved_at < WallLimits::stall_span;)
    {
      const double share = least == HUGE_VAL ? WallLimits::first_share : 0;
      if (!solve({Goal::Residual{WallLimits::residual_share, 0, 0},
                  {share, share, WallLimits::error_share * its_error},
                  0}))
        return WallOutcome::solve_failed;

      const Profile::Section section(x.fine->profile, Kernel::open_walls, {});
      const WallValues step = mixing.step(defect(), x.u, x.fine->communicator());
      change_by(step);
      if (getenv("TRACE"))
        fprintf(stderr, "%u defect %.2e step %.2e\n", steps, its_error, largest_of(step));
      const double error = std::max(its_error, largest_of(step));
      its_error = largest_of(step);
      if (error <=
          std::max(tolerance, WallLimits::least_tolerance) * std::max(x.size(), least_size))
        return WallOutcome::settled;
      if (error < least / 2)
      {
        least = error;
        halved_at = steps;
      }
    }
    return WallOutcome::stalled;
  }

  bool WallIteration::is_off(const double allowed)
  {
    const Profile::Section section(x.fine->profile, Kernel::open_walls, {});
    if (!is_done_at_once())
      defect();
    return its_error > allowed;
  }

  WallState WallIteration::state(const double unit) const
  {
    WallState result{g, is_done_at_once() ? WallValues() : walls.trace(x.u)};
    for (WallValues *values : {&result.g, &result.trace})
      for (double &value : *values)
        value *= unit;
    return result;
  }
} // namespace SchwarzMG::internal
