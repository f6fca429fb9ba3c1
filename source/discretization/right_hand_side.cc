#include "discretization/right_hand_side.h"

#include "base/text.h"
#include "discretization/boundary_nodes.h"
#include "discretization/cell_points.h"

#include <schwarzmg/base/exceptions.h>

namespace SchwarzMG::internal
{
  namespace
  {
    void set_source(const Space &space, const Sampler &source, ResolutionCheck &check,
                    Field<double> &b)
    {
      CellPoints(space.domain.grid, space.partition(), space.reference.rule.points, Inset::data)
        .sample(source, space.layout, b);
      std::vector<double> values(product(space.layout.nodes_per_cell));
      if (check.is_needed())
        for_each_index(space.layout.n_cells,
                       [&](const Index3 &cell)
                       {
                         read_cell(space.layout, b, cell, values.data());
                         check.add(cell, std::nullopt, values.data());
                       });
      space.for_each_node([data = b.data(), scale = 1 / space.domain.units.reaction](
                            const Index i, const double mass) { data[i] *= scale * mass; });
    }

    void add_sheet(const Space &space, const Boundary &boundary,
                   const Coefficients<double> *coefficients, const Index s, const Sampler &datum,
                   ResolutionCheck &check, Field<double> &b)
    {
      const Sheet &sheet = boundary.sheets()[s];
      const ReferenceCell &reference = space.reference;
      const std::vector<double> g = boundary.sample(sheet, datum, reference.rule.points);
      for (Index face = 0; check.is_needed() && face < length(sheet.cells); ++face)
        check.add(sheet.cells[face], 2 * sheet.d + sheet.side,
                  &g[face * (length(g) / length(sheet.cells))]);

      const double unit = boundary.parts[sheet.part].type == WallType::dirichlet
                            ? 1.
                            : space.domain.units.flux(sheet.d);
      for_each_boundary_node(space, boundary, coefficients, s,
                             [&](const BoundaryNode &node)
                             {
                               const double load = g[node.number] / unit * node.area;
                               const double slope_load = node.terms.slope_load / node.half_width;
                               for (Index i = 0; i < reference.n; ++i)
                                 b[node.line + i * space.layout.stride(sheet.d)] +=
                                   load * (node.terms.value_load * reference.value(sheet.side, i) -
                                           slope_load * reference.slope(sheet.side, i));
                             });
    }

    /// A cell of one axis, and a position in it from -1 to 1.
    struct Contact
    {
      Index cell;
      double xi;
    };

    /// The one cell of an axis that holds x, or the two that meet there.
    std::vector<Contact> contacts(const Grid &grid, const int d, const double x)
    {
      if (d >= grid.dim)
        return {{0, 0}};
      const Index n_cells = grid.n_cells()[d];
      const Index cell = grid.cell_at(d, x);
      const double xi = 2 * (x - grid.edges[d][cell]) / grid.width(d, cell) - 1;
      if (1 - std::abs(xi) > std::max(2e-11, 2 * grid.round_off(d) / grid.width(d, cell)))
        return {{cell, xi}};
      const Index side = xi > 0 ? 1 : -1;
      std::vector<Contact> result = {{cell, 1. * side}};
      if (grid.periodic[d] || Range{0, n_cells}.contains(cell + side))
        result.push_back({wrap(cell + side, n_cells), -1. * side});
      return result;
    }

    void add_in_cell(const Space &space, const std::array<Contact, 3> &contact, const double load,
                     Field<double> &b)
    {
      Index3 cell;
      Coordinates values = {{{1.}, {1.}, {1.}}};
      for (int d = 0; d < 3; ++d)
      {
        if (!space.partition().cells(d).contains(contact[d].cell))
          return;
        cell[d] = contact[d].cell - space.partition().cells(d).begin;
      }
      for (int d = 0; d < space.dim; ++d)
        values[d] = lagrange(space.reference.rule.points, {contact[d].xi}).entries();
      const Layout &layout = space.layout;
      double *first = b.data() + layout.cell_offset(cell);
      for_each_index(layout.nodes_per_cell,
                     [&](const Index3 &i)
                     {
                       first[i[0] + i[1] * layout.row + i[2] * layout.plane] +=
                         load * values[0][i[0]] * values[1][i[1]] * values[2][i[2]];
                     });
    }
  } // namespace

  void add_point_sources(const Space &space, const std::vector<PointLoad> &sources,
                         Field<double> &b)
  {
    const Grid &grid = space.domain.grid;
    for (const PointLoad &source : sources)
    {
      check_inside(grid, source.point);
      if (!std::isfinite(source.strength))
        throw InvalidInput(text("The point source at ", point_text(source.point, grid.dim),
                                " has the strength ", source.strength, ". It must be finite."));
      std::vector<std::array<Contact, 3>> cells;
      for (const Contact &z : contacts(grid, 2, source.point[2]))
        for (const Contact &y : contacts(grid, 1, source.point[1]))
          for (const Contact &x : contacts(grid, 0, source.point[0]))
            cells.push_back({x, y, z});
      for (const auto &contact : cells)
        add_in_cell(space, contact, source.strength / space.domain.units.matrix() / length(cells),
                    b);
    }
  }

  std::vector<std::string> assemble_right_hand_side(const Space &space, const Boundary &boundary,
                                                    const Coefficients<double> *coefficients,
                                                    const Loads &loads, const Scrutiny scrutiny,
                                                    Field<double> &b)
  {
    const auto check_of = [&](const Sampler &function) {
      return ResolutionCheck(space.domain.grid, space.partition(), space.reference.rule, function);
    };
    std::vector<ResolutionCheck> checks = {check_of(loads.source)};
    for (const Sampler &datum : loads.boundary)
      checks.push_back(check_of(datum));

    space.communicator().collectively(
      [&]
      {
        set_source(space, loads.source, checks[0], b);
        for (Index s = 0; s < length(boundary.sheets()); ++s)
          if (const int part = boundary.sheets()[s].part;
              part < length(loads.boundary) && loads.boundary[part].constant() != 0.)
            add_sheet(space, boundary, coefficients, s, loads.boundary[part], checks[1 + part], b);
        add_point_sources(space, loads.points, b);
      });

    // One function may serve several walls, and one warning about it is enough.
    std::vector<std::string> warnings, culprits;
    for (Index c = 0; c < length(checks); ++c)
    {
      const std::string &name = (c == 0 ? loads.source : loads.boundary[c - 1]).name();
      if (const auto warning = checks[c].verdict(scrutiny);
          warning && std::find(culprits.begin(), culprits.end(), name) == culprits.end())
      {
        warnings.push_back(*warning);
        culprits.push_back(name);
      }
    }
    return warnings;
  }
} // namespace SchwarzMG::internal
