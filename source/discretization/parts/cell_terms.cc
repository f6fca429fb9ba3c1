#include "base/text.h"
#include "discretization/operator/boundary_nodes.h"
#include "discretization/parts/part_terms.h"
#include "discretization/sampling/sheet_sampling.h"

#include <numeric>
#include <set>

namespace SchwarzMG::internal
{
  namespace
  {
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

    void integrate_loads(const BrickMesh &mesh, const Loads &loads, const Rule &rule,
                         std::vector<double> &totals)
    {
      Coordinates weights;
      for (int d = 0; d < 3; ++d)
        weights[d] = mesh.grid.weights(d, mesh.partition.cells(d), rule);

      const Regions &regions = mesh.domain.regions();
      const Index n = length(rule.points);
      std::vector<std::vector<double>> of_runs(weights[1].size() * weights[2].size()); // [row]
      loads.source.for_each_row(
        own_points(mesh.grid, mesh.partition, rule.points), n,
        [&](const double *row, const Index j, const Index k)
        {
          for (const auto &[cells, region] : regions.runs(j / n, k / n))
            of_runs[k * length(weights[1]) + j].push_back(
              weights[1][j] * weights[2][k] *
              std::inner_product(row + n * cells.begin, row + n * cells.end,
                                 &weights[0][n * cells.begin], 0.));
        },
        [&](const Index3 &node) {
          return !mesh.domain.is_whole({node[0] / n, node[1] / n, node[2] / n});
        });
      for (Index row = 0; row < length(of_runs); ++row)
        for (Index run = 0; run < length(of_runs[row]); ++run)
          totals[regions.runs(row % length(weights[1]) / n, row / length(weights[1]) / n)[run]
                   .region] += of_runs[row][run];

      for (const Sheet &sheet : mesh.boundary.sheets())
      {
        if (!mesh.boundary.part_of(sheet).takes_data())
          continue;
        const std::vector<double> g =
          sample_sheet(mesh, sheet, loads.boundary[sheet.part], rule.points);
        const Index3 per_face = with({n, n, mesh.grid.dim == 3 ? n : 1}, sheet.d, 1);
        const double across =
          sheet.d > 0
            ? 1
            : mesh.grid.depth() *
                mesh.grid.weight(mesh.partition.cells(0).begin + sheet.layer(), 2 * sheet.side - 1);
        auto value = g.begin();
        for (const Index3 &cell : sheet.cells)
          for_each_index(per_face,
                         [&](const Index3 &node)
                         {
                           double term = *value++;
                           for (int d = 0; d < 3; ++d)
                             term *=
                               d == sheet.d ? across : weights[d][cell[d] * per_face[d] + node[d]];
                           totals[regions.of(cell)] += term;
                         });
      }
    }

    class CellTerms final : public PartTerms
    {
    public:
      explicit CellTerms(const LaplaceOperator<double> &matrix)
        : space(matrix.space), reference(space.reference), boundary(space.boundary()),
          coefficients(matrix.coefficients)
      {
      }

      void add_loads(const Loads &loads, const Scrutiny scrutiny, Field<double> &b,
                     Assembly &result) const override
      {
        std::vector<ResolutionCheck> checks;
        for (const Sampler &g : loads.boundary)
          checks.emplace_back(space.mesh.grid, space.partition(), reference.rule, g);
        space.communicator().collectively(
          [&]
          {
            for (Index s = 0; s < length(boundary.sheets()); ++s)
              if (const int part = boundary.sheets()[s].part; part < length(loads.boundary) &&
                                                              !loads.boundary[part].is_zero() &&
                                                              boundary.parts[part].takes_data())
                result.data[part] += add_sheet(s, loads.boundary[part], checks[part], b);
          });

        // One function may serve several walls, and one warning about it is enough.
        std::set<std::string> culprits;
        for (Index part = 0; part < length(checks); ++part)
          if (const auto warning = checks[part].verdict(scrutiny);
              warning && culprits.insert(loads.boundary[part].name()).second)
            result.warnings.push_back(*warning);
      }

      void add_face_data(const std::vector<Index3> &cells, const FaceDataSource &source,
                         Field<double> &b, DataFluxes &fluxes) const override
      {
        space.communicator().collectively(
          [&]
          {
            for (const Index3 &cell : cells)
              for (int face = 0; face < 2 * space.dim && space.domain().is_whole(cell); ++face)
                add_inner_data(cell, face, source, b);
            for (Index s = 0; s < length(boundary.sheets()); ++s)
              if (boundary.part_of(boundary.sheets()[s]).takes_data())
                fluxes[boundary.sheets()[s].part] += add_sheet_data(s, source, b);
          });
      }

      void add_fluxes(const Field<double> &u, DataFluxes &fluxes) const override
      {
        std::vector<long double> of_sheets(boundary.sheets().size());
        boundary.for_each_sheet_in_parallel(
          [&](const Index s)
          {
            const Sheet &sheet = boundary.sheets()[s];
            if (boundary.part_of(sheet).type == WallType::neumann)
              return;
            long double flux = 0;
            const Index stride = space.layout.stride(sheet.d);
            for_each_boundary_node(
              space, coefficients, s,
              [&](const BoundaryNode &node)
              {
                const double level = u[node.line + sheet.side * (reference.n - 1) * stride];
                double value = 0;
                double slope = 0;
                for (Index i = 0; i < reference.n; ++i)
                {
                  value += reference.value(sheet.side, i) * (u[node.line + i * stride] - level);
                  slope += reference.slope(sheet.side, i) * (u[node.line + i * stride] - level);
                }
                flux += node.area * (node.terms.matrix.nu * slope / (2 * node.half_width) -
                                     node.stiffness * (level + value));
              });
            of_sheets[s] = flux;
          });
        for (Index s = 0; s < length(of_sheets); ++s)
          fluxes[boundary.sheets()[s].part] += of_sheets[s];
      }

      void add_load_totals(const Loads &loads, std::vector<double> &totals) const override
      {
        space.communicator().collectively(
          [&] { integrate_loads(space.mesh, loads, gauss_rule(reference.n + 3), totals); });
      }

      double rule_error() const override { return 1e-10; } // This is round-off alone.

    private:
      /// Adds the terms of a face between two whole cells to one of them.
      void add_inner_data(const Index3 &cell, const int face, const FaceDataSource &source,
                          Field<double> &b) const
      {
        const int d = face / 2, side = face % 2;
        const Axis &axis = space.axes[d];
        const Index end = space.partition().cells(d).begin + cell[d] + side;
        const Index3 next = with(cell, d, cell[d] + 2 * side - 1);
        if (axis.is_wall(end) || !space.domain().is_whole(next))
          return;
        const std::optional<FaceData> data =
          source({{cell}, ElementId{next}, face, 0, 0.5},
                 [&] { return nodes_on_face(space.mesh, cell, face, reference.rule); });
        if (!data)
          return;
        const Layout &layout = space.layout;
        Index p = 0;
        for_each_index(
          with(layout.nodes_per_cell, d, 1),
          [&](Index3 node)
          {
            double area = axis.face_weight(end);
            for (int e = 0; e < 3; ++e)
            {
              node[e] += cell[e] * layout.nodes_per_cell[e];
              area *= e == d ? 1. : space.masses[e][node[e]];
            }
            const FaceTerms terms = coefficients
                                      ? coefficients->terms(d, with(node, d, cell[d] + side))
                                      : axis.terms(end);
            const double nu = coefficients ? value_at_side(space, &coefficients->nu[d][node],
                                                           coefficients->nu[d].stride(d), side)
                                           : 1.;

            // A jump of the flux goes to each side with the other's weight in the mean flux.
            const double jump = (2 * side - 1) * area * data->jumps[p],
                         load =
                           (1 - terms.nu / (2 * nu)) * area * data->fluxes[p] / space.units.flux(d);
            const FaceForm form(terms, axis.face_penalty(end));
            for (Index i = 0; i < reference.n; ++i)
              b[layout.offset(node) + i * layout.stride(d)] +=
                form({jump, 0}, face_trace(reference, axis.widths[end - side], side, i)) +
                load * reference.value(side, i);
            ++p;
          });
      }

      /// Returns what the data add to the flux of the sheet.
      long double add_sheet_data(const Index s, const FaceDataSource &source,
                                 Field<double> &b) const
      {
        const Sheet &sheet = boundary.sheets()[s];
        const int face = 2 * sheet.d + sheet.side;

        long double flux = 0;
        for (Index f = 0; f < length(sheet.cells); ++f)
        {
          const auto nodes = [&]
          { return nodes_on_face(space.mesh, sheet.cells[f], face, reference.rule); };
          if (const auto data = source({{sheet.cells[f]}, std::nullopt, face, sheet.part}, nodes))
          {
            const Index first = f * length(data->jumps);
            const std::vector<double> g =
              boundary_values(boundary.part_of(sheet).type, *data, space.mesh.robin[s], first);
            flux += add_values(s, {f, f + 1}, g.data(), b) -
                    total_flux(*data, nodes()) / space.units.matrix();
          }
        }
        return flux;
      }

      /// Adds ∮ g (value_load v - slope_load ∂n v) on some faces of a sheet to b, and returns it
      /// for v = 1. The values of g start with those of the first of them.
      long double add_values(const Index s, const Range &faces, const double *g,
                             Field<double> &b) const
      {
        const Sheet &sheet = boundary.sheets()[s];
        const double unit =
          boundary.part_of(sheet).type == WallType::dirichlet ? 1. : space.units.flux(sheet.d);
        long double flux = 0;
        const auto add = [&](const BoundaryNode &node)
        {
          const double load = *g++ / unit * node.area,
                       slope_load = node.terms.slope_load / node.half_width;
          flux += load * node.terms.value_load;
          for (Index i = 0; i < reference.n; ++i)
            b[node.line + i * space.layout.stride(sheet.d)] +=
              load * (node.terms.value_load * reference.value(sheet.side, i) -
                      slope_load * reference.slope(sheet.side, i));
        };
        for_each_boundary_node(space, coefficients, s, add, faces);
        return flux;
      }

      /// The same for a function on the whole sheet.
      long double add_sheet(const Index s, const Sampler &datum, ResolutionCheck &check,
                            Field<double> &b) const
      {
        const Sheet &sheet = boundary.sheets()[s];
        const std::vector<double> g = sample_sheet(space.mesh, sheet, datum, reference.rule.points);
        const Index per_face = length(g) / length(sheet.cells);
        check_zero(boundary.part_of(sheet), datum, g);
        for (Index face = 0; check.is_needed() && face < length(sheet.cells); ++face)
          check.add(sheet.cells[face], 2 * sheet.d + sheet.side, &g[face * per_face]);

        return sum_in_parallel(length(sheet.cells), cost_of_boundary_node * per_face,
                               [&](const Range faces)
                               { return add_values(s, faces, &g[faces.begin * per_face], b); });
      }

      const Space &space;
      const ReferenceCell &reference;
      const Boundary &boundary;
      const std::optional<Coefficients<double>> &coefficients;
    };
  } // namespace

  std::vector<std::unique_ptr<const PartTerms>> terms_of(const LaplaceOperator<double> &matrix)
  {
    std::vector<std::unique_ptr<const PartTerms>> terms;
    terms.push_back(std::make_unique<const CellTerms>(matrix));
    if (!matrix.space.pieces().is_empty())
      terms.push_back(make_piece_terms(matrix));
    return terms;
  }
} // namespace SchwarzMG::internal
