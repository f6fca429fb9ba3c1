#include "solvers/stopping/error_bounds.h"

#include "discretization/sampling/cell_points.h"

#include <limits>

namespace SchwarzMG::internal
{
  namespace
  {
    /// Lower bounds on the least eigenvalue for ν = 1, times the square of the length L.
    struct EigenvalueBounds
    {
      static constexpr double fixed_wall = 2; ///< It is π²/4, with L across that wall.
      static constexpr double floating = 8;   ///< It is π² in a box whose constant is taken out.
      static constexpr double other = 1e-2;   ///< Any weaker hold counts as floating.
      static constexpr double rough = 10;     ///< Among the modes of a cell, with its width as L.
    };

    /// The powers of the tolerance that the error must meet. The sweep of hostile problems sets
    /// them.
    struct ErrorExponents
    {
      static constexpr double enough = 0.7;
      static constexpr double aim = 0.85;
      static constexpr double limit = 0.6;

      /// A lesser tolerance asks no more of the error, and six digits are always a success.
      static constexpr double least_tolerance = 1e-13;
      static constexpr double least_limit = 1e-6;
    };
  } // namespace

  ErrorBounds::ErrorBounds(const FineOperator &fine)
  {
    const ProblemTraits &traits = fine.traits();
    const Space &space = fine.space();
    const Grid &grid = fine.mesh.grid;
    row_spread = traits.spread() * std::max(1., traits.robin_stiffness);
    volume = grid.volume() / fine.units().volume();

    const bool is_box = space.boundary().parts.back().kind <= PartKind::wall;
    double diffusion = (fine.floating().is_empty() || !is_box ? EigenvalueBounds::other
                                                              : EigenvalueBounds::floating) /
                       std::pow(space.longest_extent(), 2);
    double remoteness = 0;
    for (int d = 0; d < grid.dim; ++d)
    {
      for (const int wall : {2 * d, 2 * d + 1})
        // A thin wire holds u far less than a wall does.
        if (traits.walls[wall].type == WallType::dirichlet && is_box &&
            !(wall == 0 && grid.is_radial(0)))
          diffusion =
            std::max(diffusion, EigenvalueBounds::fixed_wall / std::pow(space.extent(d), 2));
      if (grid.remoteness(d) < far_from_origin)
        remoteness = std::max(remoteness, grid.remoteness(d));
    }
    const double reaction = fine.matrix().reaction() * fine.reaction().least;

    // A narrow channel conducts little, and the residual on a tie hardly shows what moves both its
    // pieces.
    const double nu = fine.least_nu() / traits.piece_spread;
    lowest_eigenvalue = reaction + nu * diffusion;
    lowest_rough_eigenvalue = reaction + nu * std::max(diffusion, EigenvalueBounds::rough);

    // An entry of b is rounded a few times, and so is its point, by more the farther out it lies.
    constexpr double roundings_of_value = 3;
    constexpr double roundings_of_point = 0.3;
    data_round_off = std::numeric_limits<double>::epsilon() *
                     (roundings_of_value + roundings_of_point * remoteness);
  }

  ErrorTolerances::ErrorTolerances(const double relative_tolerance)
  {
    const double tolerance = std::max(relative_tolerance, ErrorExponents::least_tolerance);
    enough = std::pow(tolerance, ErrorExponents::enough);
    aim = std::pow(tolerance, ErrorExponents::aim);
    limit = std::max(ErrorExponents::least_limit, std::pow(tolerance, ErrorExponents::limit));
  }

  double ErrorTolerances::tolerance_for(const double error)
  {
    return std::pow(error, 1 / ErrorExponents::limit);
  }
} // namespace SchwarzMG::internal
