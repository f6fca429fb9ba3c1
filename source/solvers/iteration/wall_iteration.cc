#include "solvers/iteration/wall_iteration.h"

#include "kernels/simd/vector_operations.h"
#include <numeric>

namespace SchwarzMG::internal
{
  namespace
  {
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
    return walls.defect(x.u, g);
  }

  auto WallIteration::settle(const Improve &improve, const double tolerance,
                             const double least_size, const unsigned int patience) -> Result
  {
    constexpr double least_tolerance = 1e-10; // The kernels have no more digits.
    if (is_done_at_once())
      return Result::settled;
    x.leave_zero();
    Mixing mixing(x.u, length(g), x.fine->communicator());
    double mark = HUGE_VAL;
    for (unsigned int marked_at = steps; steps - marked_at < patience;)
    {
      const std::optional<double> correction = improve();
      if (!correction)
        return Result::failed;

      const Profile::Section section(x.fine->profile, Kernel::open_walls, {});
      const WallValues lacking = defect();
      if (!std::isfinite(std::accumulate(lacking.begin(), lacking.end(), 0.)))
        return Result::stalled;
      const WallValues step = mixing.step(lacking, x.u);
      change_by(step);
      const double error = std::max({*correction, largest_of(lacking), largest_of(step)});

      if (error <= std::max(tolerance, least_tolerance) * std::max(x.size(), least_size))
        return Result::settled;
      if (error < mark / 10)
      {
        mark = error;
        marked_at = steps;
      }
    }
    return Result::stalled;
  }

  double WallIteration::check()
  {
    const Profile::Section section(x.fine->profile, Kernel::open_walls, {});
    return is_done_at_once() ? 0 : largest_of(defect());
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
