#include "solvers/problem/discretization.h"

#include "base/text.h"
#include "solvers/planning/plan.h"

#include <schwarzmg/base/exceptions.h>

namespace SchwarzMG::internal
{
  namespace
  {
    /// What is known of the situation before any coefficient has been sampled.
    Situation expected_situation(const Description &description, const int n_ranks)
    {
      // Constant diffusivities that differ by direction act like stretched cells.
      std::array<double, 3> units = {1, 1, 1};
      bool varies = !description.geometry.solids.empty() || !description.geometry.patches.empty() ||
                    !description.reaction.constant();
      for (int d = 0; d < description.grid.dim; ++d)
      {
        units[d] = std::sqrt(description.diffusivity[d].constant().value_or(0));
        varies = varies || units[d] == 0;
      }
      const bool is_known = std::count(units.begin(), units.end(), 0) == 0;
      return {is_known ? description.grid.stretched(units) : description.grid, description.walls,
              description.element, n_ranks, varies ? HUGE_VAL : 1};
    }

    /// The layout of messages depends on it.
    void check_simd_width(const Communicator &communicator)
    {
      double bits = 0;
      communicator.collectively([&] { bits = static_cast<double>(simd_bits_in_use()); });
      if (const double least = communicator.min(bits); least != communicator.max(bits))
        throw InvalidInput(
          text("The ranks use SIMD vectors of different widths. Set the environment "
               "variable SCHWARZMG_SIMD_BITS to ",
               least, " on all of them."));
    }
  } // namespace

  Partition cut_box(const Description &description, const Communicator &communicator,
                    const Settings &settings)
  {
    check_simd_width(communicator);
    const Grid &grid = description.grid;
    if (description.cuts)
      return {grid, communicator, *description.cuts};
    Partition even(
      grid, communicator,
      axes_to_keep_whole(expected_situation(description, communicator.size()), settings));
    if (description.geometry.solids.empty() || communicator.size() == 1 || !description.may_balance)
      return even;
    return balance_open_cells(grid, even, description.geometry.solids);
  }

  Discretization::Discretization(const Description &description, const Communicator &communicator,
                                 const Settings &settings)
    : grid(description.grid), element(description.element), walls(description.walls),
      penalty_factor(description.penalty_factor),
      partition(cut_box(description, communicator, settings)),
      boundary(grid, partition, walls, description.geometry),
      warnings(staircase_warnings(grid, partition, description.geometry.solids)),
      nodes(ReferenceCell(element).rule.points), robin(boundary.sample_robin(nodes)),
      margins(finest_margins(expected_situation(description, communicator.size()), settings)),
      layout(partition, ReferenceCell(element).nodes_per_cell(grid.dim), margins)
  {
  }
} // namespace SchwarzMG::internal
