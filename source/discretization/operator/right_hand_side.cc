#include "discretization/operator/right_hand_side.h"

#include "base/text.h"
#include "discretization/boundary/idle_input.h"
#include "discretization/operator/boundary_nodes.h"
#include "discretization/parts/part_terms.h"
#include "kernels/simd/vector_operations.h"

namespace SchwarzMG::internal
{
  namespace
  {
    /// This rank's share of ∫ |f|, and of what f would add to it if it went on beyond each open
    /// wall for the length of the box.
    std::array<double, 7> source_at_walls(const Space &space, const Field<double> &b)
    {
      const Boundary &boundary = space.boundary();
      std::array<double, 7> sums = {0, 0, 0, 0, 0, 0, sum_of_magnitudes(b)};
      for (Index s = 0; s < length(boundary.sheets()); ++s)
        if (const Sheet &sheet = boundary.sheets()[s];
            boundary.part_of(sheet).role == WallRole::open)
        {
          const Index last = sheet.side * (space.reference.n - 1);
          const double scale =
            space.extent(sheet.d) /
            space.axes[sheet.d].plain_mass(sheet.side * (space.axes[sheet.d].n_nodes() - 1));
          for_each_boundary_node(space, std::nullopt, s,
                                 [&](const BoundaryNode &node) {
                                   sums[sheet.part] +=
                                     scale *
                                     std::abs(b[node.line + last * space.layout.stride(sheet.d)]);
                                 });
        }
      return sums;
    }

    std::optional<std::string> cut_off_warning(const Space &space, const Sampler &source,
                                               std::array<double, 7> sums)
    {
      // A Gaussian stays below it from 3.5 widths on. A tail like r⁻⁵ loses about this share of its
      // mass.
      constexpr double negligible = 1e-4;
      space.communicator().sum(sums.data(), length(sums));
      const auto worst =
        static_cast<int>(std::max_element(sums.begin(), sums.end() - 1) - sums.begin());
      if (!(sums[worst] > negligible * sums.back()))
        return std::nullopt;
      return text(source.name(), " is cut off by the open wall ", wall_name(worst),
                  ": it does not vanish there, and beyond the wall it counts as 0. Move the wall "
                  "out, or let the source end inside the box.");
    }
  } // namespace

  Assembly assemble_right_hand_side(const LaplaceOperator<double> &matrix, const Loads &loads,
                                    const Scrutiny scrutiny, Field<double> &b)
  {
    const Space &space = matrix.space;
    check_axis_value(space.boundary(), loads.boundary);
    Assembly result{idle_value_warnings(space.boundary(), loads.boundary),
                    DataFluxes(space.boundary().parts.size())};
    const auto warn = [&](const std::optional<std::string> &warning)
    {
      if (warning)
        result.warnings.push_back(*warning);
    };
    if (loads.source.is_zero())
      b.set_zero();
    else
    {
      ResolutionCheck check(space.mesh.grid, space.partition(), space.reference.rule, loads.source);
      space.communicator().collectively(
        [&]
        {
          space.mesh.interpolate(loads.source, b);
          check.add_whole_cells(space.domain(), space.layout, b);
          space.mesh.multiply_by_mass(1 / space.units.matrix(), b);
        });
      if (space.boundary().has_open_walls())
        warn(cut_off_warning(space, loads.source, source_at_walls(space, b)));
      warn(check.verdict(scrutiny));
    }
    for (const auto &terms : terms_of(matrix))
      terms->add_loads(loads, scrutiny, b, result);
    for (const Points &sources : loads.points)
      add_point_sources(space, sources, b);
    return result;
  }
} // namespace SchwarzMG::internal
