#include "solvers/planning/partitioning.h"

#include "base/text.h"
#include "solvers/planning/plan.h"

#include <schwarzmg/base/exceptions.h>

namespace SchwarzMG::internal
{
  namespace
  {
    /// What is known before any coefficient has been sampled.
    ProblemTraits expected_traits(const ProblemDescription &description, const int n_ranks)
    {
      // Constant diffusivities that differ by direction act like stretched cells.
      std::array<double, 3> units = {1, 1, 1};
      bool varies = !description.geometry.is_plain() || !description.reaction.constant();
      for (const MaterialDescription &material : description.materials)
        varies = varies || material.diffusivity || material.reaction || material.cells.shape;
      for (int d = 0; d < description.grid.dim; ++d)
      {
        units[d] = std::sqrt(description.diffusivity[d].constant().value_or(0));
        varies = varies || units[d] == 0;
      }
      const bool is_known = std::count(units.begin(), units.end(), 0) == 0;
      return {is_known ? description.grid.stretched(units) : description.grid,
              description.geometry.plain_walls(), description.element, n_ranks,
              varies ? HUGE_VAL : 1};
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

  Partition cut_box(const ProblemDescription &description, const Communicator &communicator,
                    const Settings &settings)
  {
    check_simd_width(communicator);
    const Grid &grid = description.grid;
    if (description.cuts)
      return {grid, communicator, *description.cuts};
    // Subdomains span a thin axis, so it is not cut.
    std::array<bool, 3> keep_whole = {};
    if (const ProblemTraits traits = expected_traits(description, communicator.size());
        settings.multigrid.overlap == Overlap::automatic && settings.method != Method::direct &&
        choose_method(traits, settings.method) != Method::direct)
      for (int d = 0; d < grid.dim; ++d)
        keep_whole[d] = is_thin(traits.grid, d, traits.element);
    Partition even(grid, communicator, keep_whole);
    const std::vector<CellSelection> materials = selections_of(description.materials);
    if ((description.geometry.solids.empty() && !has_shapes(materials)) ||
        communicator.size() == 1 || !description.may_balance)
      return even;
    return balance_domain_cells(grid, even, selections_of(description.geometry.solids), materials);
  }

  BrickMesh make_mesh(const ProblemDescription &description, const Communicator &communicator,
                      const Settings &settings)
  {
    const Grid grid = expected_traits(description, communicator.size()).grid;
    Index3 margins = {};
    for (int d = 0; d < grid.dim; ++d)
      margins[d] = choose_overlap(grid, d, ReferenceCell(description.element), settings.multigrid)
                     .most_layers();
    const Partition partition = cut_box(description, communicator, settings);
    const auto bodies = [&](const std::vector<CellSelection> &selections, const BodyKind kind)
    {
      return std::make_shared<const Bodies>(description.grid, partition, description.element,
                                            selections, kind, Placing::first);
    };
    return {description.grid,
            description.element,
            description.geometry,
            description.penalty_factor,
            partition,
            margins,
            {bodies(selections_of(description.geometry.solids), BodyKind::solid),
             bodies(selections_of(description.materials), BodyKind::material)}};
  }
} // namespace SchwarzMG::internal
