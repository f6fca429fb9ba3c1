#include "app/report/balance.h"

#include "base/text.h"

#include <schwarzmg/base/exceptions.h>

#include <numeric>

namespace SchwarzMG::app
{
  namespace
  {
    /// This rank's share of ∫ f + ∮ g in each region, by some quadrature.
    std::vector<double> integrate_loads(const BrickMesh &mesh, const Loads &loads, const Rule &rule)
    {
      Coordinates weights;
      for (int d = 0; d < 3; ++d)
        weights[d] = mesh.grid.weights(d, mesh.partition.cells(d), rule.weights);

      const Regions &regions = mesh.boundary.regions();
      std::vector<double> totals(regions.size());
      const Index n = length(rule.points);
      loads.source.for_each_row(
        own_points(mesh.grid, mesh.partition, rule.points), n,
        [&](const double *row, const Index j, const Index k)
        {
          for (const auto &[cells, region] : regions.runs(j / n, k / n))
            totals[region] += weights[1][j] * weights[2][k] *
                              std::inner_product(row + n * cells.begin, row + n * cells.end,
                                                 &weights[0][n * cells.begin], 0.);
        },
        [&](const Index3 &node) {
          return !mesh.boundary.is_open({node[0] / n, node[1] / n, node[2] / n});
        });

      for (const Sheet &sheet : mesh.boundary.sheets())
      {
        const std::vector<double> g =
          mesh.boundary.sample(sheet, loads.boundary[sheet.part], rule.points);
        const Index3 per_face = with({n, n, mesh.grid.dim == 3 ? n : 1}, sheet.d, 1);
        auto value = g.begin();
        for (const Index3 &cell : sheet.cells)
          for_each_index(per_face,
                         [&](const Index3 &node)
                         {
                           double term = *value++;
                           for (int d = 0; d < 3; ++d)
                             term *=
                               d == sheet.d ? 1. : weights[d][cell[d] * per_face[d] + node[d]];
                           totals[regions.of(cell)] += term;
                         });
      }
      return totals;
    }

    /// The same on all ranks with the point sources, by a finer rule. Empty if f is not finite
    /// there.
    std::vector<double> finer_totals(const FineOperator &fine, const Loads &loads)
    {
      const BrickMesh &mesh = fine.mesh;
      std::vector<double> totals;
      try
      {
        const Rule rule = quadrature_rule(Basis::gauss, static_cast<int>(mesh.element.degree) + 4);
        mesh.communicator().collectively([&] { totals = integrate_loads(mesh, loads, rule); });
      }
      catch (const InvalidInput &)
      {
        return {};
      }
      Field<double> points(mesh.layout.size);
      add_point_sources(fine.space(), loads.points, points);
      mesh.boundary.for_each_open_run(
        mesh.layout,
        [&](const Index offset, const Index3 &, const Index count, const Index region)
        {
          totals[region] +=
            fine.units().matrix() * std::accumulate(&points[offset], &points[offset + count], 0.);
        });
      mesh.communicator().sum(totals.data(), length(totals));
      return totals;
    }
  } // namespace

  std::optional<std::string> imbalance_warning(const FineOperator &fine, const Loads &loads,
                                               const Field<double> &b, const double negligible)
  {
    const BrickMesh &mesh = fine.mesh;
    const Index n_regions = mesh.boundary.regions().size();
    std::vector<double> sums(n_regions), magnitudes(n_regions);
    mesh.boundary.for_each_open_run(
      mesh.layout,
      [&](const Index offset, const Index3 &, const Index count, const Index region)
      {
        for (Index i = offset; i < offset + count; ++i)
        {
          sums[region] += b[i];
          magnitudes[region] += std::abs(b[i]);
        }
      });
    mesh.communicator().sum(sums.data(), n_regions);
    mesh.communicator().sum(magnitudes.data(), n_regions);
    std::vector<Index> suspects;
    for (Index r = 0; r < n_regions; ++r)
      if (fine.floating().is_singular(r) && std::abs(sums[r]) > negligible * magnitudes[r])
        suspects.push_back(r);
    if (suspects.empty())
      return std::nullopt;

    const std::vector<double> finer = finer_totals(fine, loads);
    Index count = 0;
    double shift = 0;
    for (const Index r : suspects)
      if (finer.empty() || std::abs(finer[r]) > 3 * std::abs(finer[r] - sums[r]))
      {
        const double own = sums[r] / (fine.floating().volume(r) * fine.units().volume());
        shift = std::abs(own) > std::abs(shift) ? own : shift;
        ++count;
      }
    if (count == 0)
      return std::nullopt;
    return text("The source and the wall fluxes of ",
                n_regions == 1 ? "this singular problem" : text(count, " of the sealed regions"),
                " do not balance. It was solved with f shifted by ", count == 1 ? "" : "up to ",
                shift, ", which is more than discretization error. Check the signs of f and g.");
  }
} // namespace SchwarzMG::app
