#include "discretization/gradient/mean_gradient.h"

#include "base/text.h"
#include "discretization/parts/part_terms.h"

namespace SchwarzMG::internal
{
  Position period_jumps(const Grid &grid, const Position &mean_gradient)
  {
    Position jumps = {};
    for (int d = 0; d < 3; ++d)
    {
      if (mean_gradient[d] == 0)
        continue;
      const auto refuse = [&](const std::string &reason)
      {
        throw InvalidInput(
          text("The mean gradient is ", mean_gradient[d], " in ", "xyz"[d], reason),
          Argument::mean_gradient);
      };
      if (!std::isfinite(mean_gradient[d]))
        refuse(". It must be finite.");
      if (d >= grid.dim)
        refuse(", but a problem of Dimension 2 has no z.");
      if (!grid.periodic[d])
        refuse(", but those walls are not periodic. Make them periodic, or give them values.");
      jumps[d] = mean_gradient[d] * grid.extent(d);
    }
    return jumps;
  }

  void add_mean_gradient(const LaplaceOperator<double> &matrix, const Position &mean_gradient,
                         Field<double> &b, DataFluxes &fluxes)
  {
    const Space &space = matrix.space;
    const Position periods = period_jumps(space.mesh.grid, mean_gradient);
    if (periods == Position{})
      return;
    if (space.boundary().has_open_walls())
      throw InvalidInput("A mean gradient does not go with open walls, beyond which u decays. "
                         "Solve for u - E.x, with the vector source -(nu - nu outside) E.",
                         Argument::mean_gradient);
    for (const auto &terms : terms_of(matrix))
      terms->add_periods(periods, b, fluxes);
  }
} // namespace SchwarzMG::internal
