#include "app/report/balance.h"

#include <schwarzmg/base/exceptions.h>

#include <numeric>

namespace SchwarzMG::app
{
  namespace
  {
    /// This rank's share of ∫ f + ∮ g by some quadrature.
    double integrate_loads(const Discretization &mesh, const Loads &loads, const Rule &rule)
    {
      Coordinates weights;
      for (int d = 0; d < 3; ++d)
        weights[d] = mesh.grid.weights(d, mesh.partition.cells(d), rule.weights);

      double total = 0;
      const Index n = length(rule.points);
      loads.source.for_each_row(own_points(mesh.grid, mesh.partition, rule.points), n,
                                [&](const double *row, const Index j, const Index k)
                                {
                                  total += weights[1][j] * weights[2][k] *
                                           std::inner_product(weights[0].begin(), weights[0].end(),
                                                              row, 0.);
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
                           total += term;
                         });
      }
      return total;
    }
  } // namespace

  bool source_is_unbalanced(const Discretization &mesh, const Loads &loads, const double shift,
                            const double negligible)
  {
    const double on_nodes = shift * mesh.grid.volume();
    if (std::abs(on_nodes) <= negligible)
      return false;

    double finer = 0;
    try
    {
      const Rule rule = quadrature_rule(Basis::gauss, static_cast<int>(mesh.element.degree) + 4);
      mesh.communicator().collectively([&] { finer = integrate_loads(mesh, loads, rule); });
    }
    catch (const InvalidInput &)
    {
      return true; // The source is not even finite between the nodes.
    }
    finer = mesh.communicator().sum(finer);
    for (const PointLoad &source : loads.points)
      finer += source.strength;
    return std::abs(finer) > 3 * std::abs(finer - on_nodes);
  }
} // namespace SchwarzMG::app
