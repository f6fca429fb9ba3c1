#include "solvers/discretization.h"

#include "solvers/plan.h"

namespace SchwarzMG::internal
{
  namespace
  {
    /// What is known of the situation before any coefficient has been sampled.
    Situation expected_situation(const Description &description, const int n_ranks)
    {
      Situation situation{description.grid, description.walls, description.element, n_ranks};
      for (int d = 0; d < description.grid.dim; ++d)
        if (!description.diffusivity[d].constant())
          situation.contrast = HUGE_VAL;
      return situation;
    }

    std::vector<BoundaryPart> parts_of(const Description &description)
    {
      std::vector<BoundaryPart> parts = wall_parts(description.walls, description.grid.dim);
      for (int wall = 0; wall < 6; ++wall)
        if (description.variable_robin[wall])
          parts[wall].robin_coefficient = *description.variable_robin[wall];
      return parts;
    }
  } // namespace

  Discretization::Discretization(const Description &description, const Communicator &communicator,
                                 const Settings &settings)
    : grid(description.grid), element(description.element), walls(description.walls),
      penalty_factor(description.penalty_factor),
      partition(grid, communicator,
                axes_to_keep_whole(expected_situation(description, communicator.size()), settings)),
      boundary(grid, partition, parts_of(description)), nodes(ReferenceCell(element).rule.points),
      margins(finest_margins(expected_situation(description, communicator.size()), settings)),
      layout(partition, ReferenceCell(element).nodes_per_cell(grid.dim), margins)
  {
  }
} // namespace SchwarzMG::internal
