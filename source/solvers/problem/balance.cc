#include "solvers/problem/balance.h"

#include "base/text.h"
#include "discretization/parts/part_terms.h"

#include <schwarzmg/base/exceptions.h>

#include <numeric>

namespace SchwarzMG::internal
{
  namespace
  {
    /// Shares of Σ |b| in a region by which its loads may miss their balance.
    struct BalanceThresholds
    {
      /// For data that are samples, and in a time loop, where a finer rule would cost too much.
      static constexpr double sampling = 1e-3;

      /// By a finer rule, the sum of loads that do not balance is this many times its own error.
      static constexpr double significance = 3;
    };

    /// ∫ f + ∮ g with the point sources in each region, by finer rules than those of b. It is empty
    /// if f is not finite at their points.
    std::vector<double> finer_totals(const FineOperator &fine, const Loads &loads)
    {
      const BrickMesh &mesh = fine.mesh;
      std::vector<double> totals(mesh.domain.regions().size());
      try
      {
        for (const auto &terms : terms_of(fine.matrix()))
          terms->add_load_totals(loads, totals);
      }
      catch (const InvalidInput &)
      {
        return {};
      }
      Field<double> points = mesh.make_field();
      for (const Points &sources : loads.points)
        add_point_sources(fine.space(), sources, points);
      mesh.for_each_run(
        [&](const Index offset, const Index count, const Index region)
        {
          totals[region] +=
            fine.units().matrix() * std::accumulate(&points[offset], &points[offset + count], 0.);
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
      const Index n_regions = mesh.domain.regions().size();
      std::vector<double> totals(2 * n_regions); // Σ b, and then Σ |b|.
      mesh.for_each_run(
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
    double negligible = is_rough ? BalanceThresholds::sampling : 0;
    for (const auto &terms : terms_of(fine.matrix()))
      negligible = std::max(negligible, terms->rule_error());
    return imbalance_beyond(negligible, fine, b, has_function ? &loads : nullptr);
  }

  std::optional<Imbalance> find_imbalance(const FineOperator &fine, const Field<double> &b)
  {
    return imbalance_beyond(BalanceThresholds::sampling, fine, b, nullptr);
  }
} // namespace SchwarzMG::internal
