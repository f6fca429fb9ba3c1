#include "solvers/problem/balance.h"

#include "base/text.h"
#include "discretization/pieces/interface_loads.h"
#include "discretization/pieces/piece_loads.h"

#include <schwarzmg/base/exceptions.h>

#include <numeric>

namespace SchwarzMG::internal
{
  namespace
  {
    /// Shares of Σ |b| in a region by which its loads may miss their balance.
    struct BalanceThresholds
    {
      static constexpr double round_off = 1e-10;

      /// For the volumes and areas of curved solids.
      static constexpr double quadrature = 1e-7;

      /// For data that are samples, and in a time loop, where a finer rule would cost too much.
      static constexpr double sampling = 1e-3;

      /// By a finer rule, the sum of loads that do not balance is this many times its own error.
      static constexpr double significance = 3;
    };

    /// Calls `visit(offset, count, region)` for the entries of a load whose sum is its total.
    template <typename Visitor>
    void for_each_summed_run(const Space &space, const Visitor &visit)
    {
      space.boundary().for_each_open_run(
        space.layout, [&](const Index offset, const Index3 &, const Index count, const Index region)
        { visit(offset, count, region); });
      for (Index piece = 0; space.pieces() != nullptr && piece < space.pieces()->n_own; ++piece)
        visit(space.piece_offset(piece), 1, space.boundary().regions().of_piece(piece));
    }

    /// This rank's share of ∫ f + ∮ g in each region, by some quadrature.
    std::vector<double> integrate_loads(const BrickMesh &mesh, const Loads &loads, const Rule &rule)
    {
      Coordinates weights;
      for (int d = 0; d < 3; ++d)
        weights[d] = mesh.grid.weights(d, mesh.partition.cells(d), rule);

      const Regions &regions = mesh.boundary.regions();
      std::vector<double> totals(regions.size());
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
          return !mesh.boundary.is_open({node[0] / n, node[1] / n, node[2] / n});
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
          mesh.boundary.sample(sheet, loads.boundary[sheet.part], rule.points);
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
      return totals;
    }

    /// The same on all ranks with the sources on points and surfaces, by a finer rule. Empty if f
    /// is not finite there.
    std::vector<double> finer_totals(const FineOperator &fine, const Loads &loads)
    {
      const BrickMesh &mesh = fine.mesh;
      std::vector<double> totals;
      try
      {
        const Rule rule = quadrature_rule(Basis::gauss, static_cast<int>(mesh.element.degree) + 4);
        mesh.communicator().collectively(
          [&]
          {
            totals = integrate_loads(mesh, loads, rule);
            if (!fine.traits().has_pieces)
              return;
            const std::vector<double> of_pieces =
              piece_load_totals(*fine.matrix().coefficients->pieces->forms, loads);
            for (Index piece = 0; piece < length(of_pieces); ++piece)
              totals[mesh.boundary.regions().of_piece(piece)] += of_pieces[piece];
          });
      }
      catch (const InvalidInput &)
      {
        return {};
      }
      Field<double> points(mesh.layout.size);
      for (const Points &sources : loads.points)
        add_point_sources(fine.space(), sources, points);
      if (fine.traits().has_pieces)
      {
        const Block on_interfaces =
          interface_loads(*fine.matrix().coefficients->pieces->forms, loads);
        for (Index piece = 0; piece < fine.space().pieces()->n_own && !on_interfaces.is_empty();
             ++piece)
          points[fine.space().piece_offset(piece)] += on_interfaces[piece][0];
      }
      for_each_summed_run(fine.space(),
                          [&](const Index offset, const Index count, const Index region)
                          {
                            totals[region] +=
                              fine.units().matrix() *
                              std::accumulate(&points[offset], &points[offset + count], 0.);
                          });
      mesh.communicator().sum(totals.data(), length(totals));
      return totals;
    }

    /// `loads` is null if no finer rule is to be asked.
    std::optional<Imbalance> imbalance_beyond(const double negligible, const FineOperator &fine,
                                              const Field<double> &b, const Loads *loads)
    {
      if (fine.floating().n_singular() == 0)
        return std::nullopt;
      const BrickMesh &mesh = fine.mesh;
      const Index n_regions = mesh.boundary.regions().size();
      std::vector<double> totals(2 * n_regions); // Σ b, and then Σ |b|.
      for_each_summed_run(fine.space(),
                          [&](const Index offset, const Index count, const Index region)
                          {
                            double sum = 0, magnitude = 0;
                            const double *run = b.data() + offset;
#pragma omp simd reduction(+ : sum, magnitude)
                            for (Index i = 0; i < count; ++i)
                            {
                              sum += run[i];
                              magnitude += std::abs(run[i]);
                            }
                            totals[region] += fine.units().matrix() * sum;
                            totals[n_regions + region] += fine.units().matrix() * magnitude;
                          });
      mesh.communicator().sum(totals.data(), length(totals));

      std::optional<std::vector<double>> finer;
      Index count = 0;
      double of_all = 0, of_unbalanced = 0; // The largest shifts.
      for (Index r = 0; r < n_regions; ++r)
      {
        if (!fine.floating().is_singular(r))
          continue;
        const double shift = totals[r] / (fine.floating().volume(r) * fine.units().volume());
        of_all = std::abs(shift) > std::abs(of_all) ? shift : of_all;
        if (!(std::abs(totals[r]) > negligible * totals[n_regions + r]))
          continue;
        if (!finer)
          finer = loads != nullptr ? finer_totals(fine, *loads) : std::vector<double>();
        if (finer->empty() || std::abs((*finer)[r]) >
                                BalanceThresholds::significance * std::abs((*finer)[r] - totals[r]))
        {
          of_unbalanced = std::abs(shift) > std::abs(of_unbalanced) ? shift : of_unbalanced;
          ++count;
        }
      }
      if (count == 0)
        return std::nullopt;
      return Imbalance{
        text("The source and the wall fluxes of ",
             n_regions == 1 ? "this singular problem" : text(count, " of the sealed regions"),
             " do not balance. It was solved with f shifted by ", count == 1 ? "" : "up to ",
             of_unbalanced,
             ", which is more than discretization error. Check the signs of f and g."),
        of_all};
    }
  } // namespace

  std::optional<Imbalance> find_imbalance(const FineOperator &fine, const Loads &loads,
                                          const Field<double> &b, const Scrutiny scrutiny)
  {
    std::vector<Sampler> data = loads.boundary;
    data.push_back(loads.source);
    for (const std::optional<Sampler> &on_surface : loads.surface_sources.given)
      data.push_back(on_surface.value_or(Sampler()));
    const auto any = [&](const auto &holds)
    { return std::any_of(data.begin(), data.end(), holds); };
    const bool has_function = any([](const Sampler &f) { return !f.constant() && !f.is_nodal(); });
    const bool is_rough = any([](const Sampler &f) { return f.is_sampled(); }) ||
                          (has_function && scrutiny == Scrutiny::suspects);
    return imbalance_beyond(is_rough                   ? BalanceThresholds::sampling
                            : fine.traits().has_pieces ? BalanceThresholds::quadrature
                                                       : BalanceThresholds::round_off,
                            fine, b, has_function ? &loads : nullptr);
  }

  std::optional<Imbalance> find_imbalance(const FineOperator &fine, const Field<double> &b)
  {
    return imbalance_beyond(BalanceThresholds::sampling, fine, b, nullptr);
  }
} // namespace SchwarzMG::internal
