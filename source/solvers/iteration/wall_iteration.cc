#include "solvers/iteration/wall_iteration.h"

#include "kernels/simd/vector_operations.h"

#include <numeric>

namespace SchwarzMG::internal
{
  namespace
  {
    struct SettlingThresholds
    {
      /// The share of its changes that a step leaves as an error. Most leave 0.1 to 0.3.
      static constexpr double ratio = 0.3;

      /// The kernels have no more digits.
      static constexpr double least_tolerance = 1e-10;

      /// Below the floor, so many steps without another digit are the end.
      static constexpr unsigned int patience_at_floor = 6;

      /// A conductor on which the logarithm all but vanishes makes u grow beyond this multiple of
      /// its first step, and the error of the discretization with it.
      static constexpr double most_growth = 1e4;
    };

    double largest_of(const WallValues &values)
    {
      return tally(Range{0, length(values)},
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
      WallValues potential = walls.potential_of(x.b);
      for (Index i = 0; i < length(earlier.offset); ++i)
        potential[i] += earlier.offset[i] / unit;
      change_by(potential);
      return;
    }
    x.fine->communicator().collectively([&] { loads = Field<double>::copy_of(x.b); });
    if (!x.at_zero)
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
    if (!is_done_at_once()) // Early steps may be huge, and would leave their round-off in b.
      assign_scaled(x.b, 1, loads);
    walls.add_loads(g, x.b);
  }

  WallValues WallIteration::defect()
  {
    ++steps;
    return walls.defect(x.u, g);
  }

  auto WallIteration::settle(const Improve &improve, const double tolerance,
                             const double least_size, const unsigned int patience) -> Result
  {
    using Limits = SettlingThresholds;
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
      const double error =
                     Limits::ratio * std::max({*correction, largest_of(lacking), largest_of(step)}),
                   size = x.size();

      if (!first_size)
        first_size = std::max(size, error);
      if (walls.is_logarithmic() && size > Limits::most_growth * *first_size)
        return Result::stalled;
      if (error <= std::max(tolerance, steps - marked_at > Limits::patience_at_floor
                                         ? floor
                                         : Limits::least_tolerance) *
                     std::max(size, least_size))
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
