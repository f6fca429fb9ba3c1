#include "discretization/operator/right_hand_side.h"

#include "base/text.h"
#include "discretization/boundary/idle_input.h"
#include "discretization/operator/boundary_nodes.h"
#include "discretization/pieces/interface_loads.h"
#include "discretization/pieces/piece_loads.h"
#include "discretization/pieces/tie_loads.h"
#include "discretization/sampling/cell_points.h"
#include "kernels/simd/vector_operations.h"

#include <schwarzmg/base/exceptions.h>

namespace SchwarzMG::internal
{
  namespace
  {
    void set_source(const Space &space, const Sampler &source, ResolutionCheck &check,
                    Field<double> &b)
    {
      if (source.constant() == 0.)
        return b.set_zero();
      CellPoints(space.mesh.grid, space.partition(), space.reference.rule.points, Inset::data)
        .sample(source, space.boundary(), space.layout, b);
      check.add_open_cells(space.boundary(), space.layout, b);
      space.layout.for_each_row_in_parallel(
        [&](const Index offset, const Index j, const Index k)
        {
          const double scale = space.masses[1][j] * space.masses[2][k] / space.units.reaction;
          std::transform(space.masses[0].begin(), space.masses[0].end(), &b[offset], &b[offset],
                         [scale](const double mass, const double f) { return scale * mass * f; });
        });
    }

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

    /// Throws InvalidInput if the role of a wall rules out these values of its g.
    void check_zero(const BoundaryPart &part, const Sampler &datum, const std::vector<double> &g)
    {
      if (part.role == WallRole::plain || std::count(g.begin(), g.end(), 0.) == length(g))
        return;
      throw InvalidInput(text(datum.name(), ": the wall ", part.name,
                              part.role == WallRole::open
                                ? " is open, so the solver finds its values."
                                : " goes on beyond the open walls, as a ground or a mirror plane.",
                              " Leave its value at 0, and put an electrode on a patch or a solid."),
                         Argument::wall_values);
    }

    /**
     * Calls `visit(sheet, its g)` for each sheet whose g is not 0, and then `visit_node(sheet,
     * node, load)` for each of its nodes, in parallel.
     */
    template <typename Visitor, typename NodeVisitor>
    DataFluxes for_each_datum(const Space &space,
                              const std::optional<Coefficients<double>> &coefficients,
                              const std::vector<Sampler> &data, const Visitor &visit,
                              const NodeVisitor &visit_node)
    {
      const Boundary &boundary = space.boundary();
      DataFluxes fluxes(boundary.parts.size());
      for (Index s = 0; s < length(boundary.sheets()); ++s)
      {
        const Sheet &sheet = boundary.sheets()[s];
        if (sheet.part >= length(data) || data[sheet.part].constant() == 0. ||
            !boundary.part_of(sheet).takes_data())
          continue;
        const std::vector<double> g =
          boundary.sample(sheet, data[sheet.part], space.reference.rule.points);
        check_zero(boundary.part_of(sheet), data[sheet.part], g);
        visit(sheet, g);
        const double unit =
          boundary.part_of(sheet).type == WallType::dirichlet ? 1. : space.units.flux(sheet.d);
        const auto of_faces = [&](const Range faces)
        {
          long double flux = 0;
          const auto add = [&](const BoundaryNode &node)
          {
            const double load = g[node.number] / unit * node.area;
            flux += load * node.terms.value_load;
            visit_node(sheet, node, load);
          };
          for_each_boundary_node(space, coefficients, s, add, faces);
          return flux;
        };
        fluxes[sheet.part] += sum_in_parallel(
          length(sheet.cells),
          cost_of_boundary_node * length(g) / std::max<Index>(length(sheet.cells), 1), of_faces);
      }
      return fluxes;
    }

    Block loads_on_interfaces(const std::optional<Coefficients<double>> &coefficients,
                              const Loads &loads)
    {
      if (!coefficients || !coefficients->pieces)
        return {};
      Block result = interface_loads(*coefficients->pieces->forms, loads);
      add_tie_loads(*coefficients->pieces, loads, result);
      return result;
    }
  } // namespace

  DataFluxes data_fluxes(const Space &space,
                         const std::optional<Coefficients<double>> &coefficients,
                         const Loads &loads)
  {
    const Block on_interfaces = loads_on_interfaces(coefficients, loads);
    const auto nothing = [](const auto &...) {};
    DataFluxes fluxes;
    space.communicator().collectively(
      [&]
      {
        fluxes = for_each_datum(space, coefficients, loads.boundary, nothing, nothing);
        if (coefficients && coefficients->pieces)
          add_piece_loads(*coefficients->pieces, loads, on_interfaces, nullptr, fluxes);
      });
    return fluxes;
  }

  Assembly assemble_right_hand_side(const Space &space,
                                    const std::optional<Coefficients<double>> &coefficients,
                                    const Loads &loads, const Scrutiny scrutiny, Field<double> &b)
  {
    const auto check_of = [&](const Sampler &function)
    { return ResolutionCheck(space.mesh.grid, space.partition(), space.reference.rule, function); };
    check_axis_value(space.boundary(), loads.boundary);
    std::vector<ResolutionCheck> checks = {check_of(loads.source)};
    for (const Sampler &datum : loads.boundary)
      checks.push_back(check_of(datum));

    const auto add_to_check = [&](const Sheet &sheet, const std::vector<double> &g)
    {
      ResolutionCheck &check = checks[1 + sheet.part];
      for (Index face = 0; check.is_needed() && face < length(sheet.cells); ++face)
        check.add(sheet.cells[face], 2 * sheet.d + sheet.side,
                  &g[face * (length(g) / length(sheet.cells))]);
    };
    const auto add_to_b = [&](const Sheet &sheet, const BoundaryNode &node, const double load)
    {
      const ReferenceCell &reference = space.reference;
      const double slope_load = node.terms.slope_load / node.half_width;
      for (Index i = 0; i < reference.n; ++i)
        b[node.line + i * space.layout.stride(sheet.d)] +=
          load * (node.terms.value_load * reference.value(sheet.side, i) -
                  slope_load * reference.slope(sheet.side, i));
    };
    const Block on_interfaces = loads_on_interfaces(coefficients, loads);
    Assembly result{idle_value_warnings(space.boundary(), loads.boundary), {}};
    const bool may_be_cut_off = space.boundary().has_open_walls() && loads.source.constant() != 0.;
    std::array<double, 7> at_walls = {};
    space.communicator().collectively(
      [&]
      {
        set_source(space, loads.source, checks[0], b);
        if (may_be_cut_off)
          at_walls = source_at_walls(space, b);
        result.data = for_each_datum(space, coefficients, loads.boundary, add_to_check, add_to_b);
        if (coefficients && coefficients->pieces)
          add_piece_loads(*coefficients->pieces, loads, on_interfaces, &b, result.data);
      });
    for (const Points &sources : loads.points)
      add_point_sources(space, sources, b);
    if (const auto warning =
          may_be_cut_off ? cut_off_warning(space, loads.source, at_walls) : std::nullopt)
      result.warnings.push_back(*warning);

    // One function may serve several walls, and one warning about it is enough.
    std::vector<std::string> culprits;
    for (Index c = 0; c < length(checks); ++c)
    {
      const std::string &name = (c == 0 ? loads.source : loads.boundary[c - 1]).name();
      if (const auto warning = checks[c].verdict(scrutiny);
          warning && std::find(culprits.begin(), culprits.end(), name) == culprits.end())
      {
        result.warnings.push_back(*warning);
        culprits.push_back(name);
      }
    }
    return result;
  }
} // namespace SchwarzMG::internal
