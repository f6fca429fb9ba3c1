#include "solvers/stopping/accuracy.h"

#include "discretization/sampling/cell_points.h"
#include "kernels/simd/vector_operations.h"

#include <limits>
#include <utility>

namespace SchwarzMG::internal
{
  void Progress::record(const Step &step)
  {
    previous = std::exchange(latest, step);
    ++n_steps;
  }

  auto Progress::estimate() const -> Estimate
  {
    if (n_steps == 0)
      return {HUGE_VAL, 0};
    std::array<double, 3> maxima = {latest.change, previous.change, latest.size};
    communicator.max(maxima.data(), length(maxima));
    const auto [change, previous_change, size] = maxima;
    if (change == 0)
      return {0, size};

    // The corrections still to come are taken to form a geometric series.
    const double ratio = std::max(latest.residual / previous.residual,
                                  n_steps == 1 ? first_ratio : change / previous_change);
    return {change * (ratio < 0.9 ? ratio / (1 - ratio) : 9), size};
  }

  ErrorBounds::ErrorBounds(System &system) : system(system)
  {
    const Equation &equation = system.equation;
    const Situation &situation = equation.situation();
    const Grid &grid = equation.discretization.grid;
    row_spread = std::pow(situation.grid.aspect_ratio(), 2) * situation.contrast *
                 std::max(1., situation.robin_stiffness);
    volume = grid.volume() / equation.units().volume();

    const bool is_box = equation.discretization.boundary.parts.size() == 6;

    // A constant that nothing but λ or α holds is either taken out or has at least this eigenvalue.
    double diffusion = (equation.floating().is_empty() || !is_box ? 1e-2 : 8) /
                       std::pow(equation.longest_extent(), 2);
    double remoteness = 0;
    for (int d = 0; d < grid.dim; ++d)
    {
      for (const int wall : {2 * d, 2 * d + 1})
        if (situation.walls[wall].type == WallType::dirichlet && is_box)
          diffusion = std::max(diffusion, 2 / std::pow(equation.extent(d), 2));
      if (grid.remoteness(d) < far_from_origin)
        remoteness = std::max(remoteness, grid.remoteness(d));
    }
    const double reaction = system.matrix.reaction() * equation.medium().reaction.least;
    lowest_eigenvalue = reaction + equation.least_nu() * diffusion;
    lowest_rough_eigenvalue = reaction + equation.least_nu() * std::max(diffusion, 10.);

    data_round_off = std::numeric_limits<double>::epsilon() * (3 + 0.3 * remoteness);
  }

  double ErrorBounds::density(const Field<double> &r) const
  {
    const Profile::Section section(system.profile, Kernel::vector_updates, system.pass(8, 2));
    const Space &space = system.matrix.space;
    std::vector<double> inverse = space.masses[0];
    for (double &mass : inverse)
      mass = 1 / mass;
    double largest = 0;
    space.for_each_row(
      [&](const Index offset, const Index j, const Index k)
      {
        const double *row = r.data() + offset;
        double in_row = 0;
#pragma omp simd reduction(max : in_row)
        for (Index i = 0; i < length(inverse); ++i)
          in_row = max_magnitude(in_row, row[i] * inverse[i]);
        largest = std::max(largest, in_row / (space.masses[1][j] * space.masses[2][k]));
      });
    return system.communicator().max(largest);
  }

  ErrorTolerances::ErrorTolerances(const double relative_tolerance)
  {
    const double tolerance = std::max(relative_tolerance, 1e-13);
    enough = std::pow(tolerance, 0.7);
    aim = std::pow(tolerance, 0.85);
    limit = std::max(1e-6, std::pow(tolerance, 0.6));
  }
} // namespace SchwarzMG::internal
