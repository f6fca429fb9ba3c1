#include "discretization/gradient/vector_source.h"

#include "base/text.h"
#include "discretization/operator/boundary_nodes.h"
#include "discretization/sampling/piece_sampling.h"
#include "kernels/simd/vector_operations.h"

namespace SchwarzMG::internal
{
  namespace
  {
    /// Collective.
    std::optional<std::string> crossing_warning(const Space &space, const int d,
                                                const Sampler &component,
                                                const Field<double> &values)
    {
      constexpr double negligible = 1e-4; // As for a source that an open wall cuts off.
      const Boundary &boundary = space.boundary();
      std::array<double, 3> largest = {0, 0, largest_magnitude(values)};
      for (Index s = 0; s < length(boundary.sheets()); ++s)
        if (const Sheet &sheet = boundary.sheets()[s];
            sheet.d == d && boundary.part_of(sheet).role == WallRole::open)
          for_each_boundary_node(space, std::nullopt, s,
                                 [&, last = sheet.side * (space.reference.n - 1) *
                                            space.layout.stride(d)](const BoundaryNode &node) {
                                   largest[sheet.side] =
                                     max_magnitude(largest[sheet.side], values[node.line + last]);
                                 });
      space.communicator().max(largest.data(), length(largest));
      const int side = largest[1] > largest[0] ? 1 : 0;
      if (!(largest[side] > negligible * largest[2]))
        return std::nullopt;
      return text(component.name(), " does not vanish at the open wall ", wall_name(2 * d + side),
                  ". Beyond the wall it counts as going on without a divergence. If it is meant to "
                  "end, let it end inside the box.");
    }
  } // namespace

  ComponentReader vector_source_reader(const Space &space, const Loads &loads)
  {
    if (loads.vector_source.is_zero())
      return nullptr;
    return [&space, &loads](const int d, const double factor, Field<double> &field)
    {
      space.communicator().collectively([&]
                                        { space.mesh.interpolate(loads.vector_source[d], field); });
      assign_scaled(field, factor, field);
    };
  }

  ComponentReader checking_reader(const Space &space, const Loads &loads, const Scrutiny scrutiny,
                                  std::vector<std::string> &warnings)
  {
    if (loads.vector_source.is_zero())
      return nullptr;
    return [&, scrutiny](const int d, const double factor, Field<double> &field)
    {
      const Sampler &component = loads.vector_source[d];
      space.communicator().collectively([&] { space.mesh.interpolate(component, field); });
      ResolutionCheck check(space.mesh.grid, space.partition(), space.reference.rule, component);
      check.add_whole_cells(space.domain(), space.layout, field);
      if (const auto warning = check.verdict(scrutiny))
        warnings.push_back(*warning);
      if (const auto warning = space.boundary().has_open_walls()
                                 ? crossing_warning(space, d, component, field)
                                 : std::nullopt)
        warnings.push_back(*warning);
      assign_scaled(field, factor, field);
    };
  }
} // namespace SchwarzMG::internal
