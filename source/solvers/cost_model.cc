#include "solvers/cost_model.h"

#include "base/text.h"
#include "kernels/lanes.h"
#include "mesh/partition.h"
#include "multigrid/amg.h"

#include <deal.II/base/types.h>

#include <cmath>

namespace SchwarzMG::internal
{
  namespace
  {
    constexpr double simd_slowdown = 512. / simd_bits;
    constexpr double seconds_per_flop = 1.2e-11 * simd_slowdown;
    constexpr double seconds_per_message = 2e-6;
    constexpr double seconds_per_sent_byte = 3e-10;

    /// How many solves are taken to share one set-up.
    constexpr double solves_per_setup = 3;

    /// Every rank holds a few dense matrices of an axis, 0.75 GB at this length.
    constexpr double longest_direct_axis = 3500;

    bool is_mirror_symmetric(const Situation &situation, const int d)
    {
      const Wall &lower = situation.walls[2 * d];
      const Wall &upper = situation.walls[2 * d + 1];
      const Index n_cells = situation.grid.n_cells()[d];
      for (Index cell = 0; cell < n_cells; ++cell)
        if (std::abs(situation.grid.width(d, cell) / situation.grid.width(d, n_cells - 1 - cell) -
                     1) > 1e-12)
          return false;
      return lower.type == upper.type &&
             (lower.type != WallType::robin || lower.robin_coefficient == upper.robin_coefficient);
    }

    double unknowns_per_rank(const Situation &situation, const unsigned int degree)
    {
      const Index3 n_cells = situation.grid.n_cells();
      const Index3 parts = Partition::choose_parts(n_cells, situation.n_ranks, {});
      double count = std::pow(degree + 1, situation.grid.dim);
      for (int d = 0; d < 3; ++d)
        count *= ceil_div(n_cells[d], parts[d]);
      return count;
    }

    /// The eigenproblems, which every rank solves, and `n_passes` passes of the direct solver.
    double direct_seconds(const Situation &situation, const unsigned int degree,
                          const double n_passes)
    {
      const Index3 parts = Partition::choose_parts(situation.grid.n_cells(), situation.n_ranks, {});
      const double unknowns = unknowns_per_rank(situation, degree);
      double setup = 0;
      double pass = 1e-8 * unknowns;
      for (int d = 0; d < situation.grid.dim; ++d)
      {
        const double n = situation.grid.n_cells()[d] * (degree + 1.);
        if (n > longest_direct_axis)
          return HUGE_VAL;
        const double parity = is_mirror_symmetric(situation, d) ? 0.5 : 1;
        setup += 3e-10 * parity * parity * n * n * n;
        pass += seconds_per_flop * 4 * parity * n * unknowns;
        if (parts[d] > 1)
          pass += 4 * (parts[d] * seconds_per_message +
                       sizeof(double) * unknowns * seconds_per_sent_byte);
      }
      return setup + n_passes * pass;
    }

    double amg_seconds(const Situation &situation, const double n_cycles)
    {
      const double per_unknown = continuous_space_suffices(situation.grid) ? 3e-8 : 1.2e-7;
      const double latency = situation.n_ranks > 1 ? 500 * seconds_per_message : 0;
      return (10 + n_cycles) * (per_unknown * unknowns_per_rank(situation, 1) + latency);
    }

    constexpr double cycles_per_solve = 6;
  } // namespace

  bool direct_is_faster_than_amg(const Situation &situation)
  {
    const double n_cycles = solves_per_setup * cycles_per_solve;
    return direct_seconds(situation, 1, n_cycles) <
           std::max(amg_seconds(situation, n_cycles), 0.01);
  }

  bool direct_is_faster(const Situation &situation)
  {
    const unsigned int degree = situation.element.degree;
    const double n_cycles = solves_per_setup * cycles_per_solve;
    double per_unknown = 6e-9 + 9e-9 * simd_slowdown;
    for (int d = 0; d < situation.grid.dim; ++d)
      if (is_thin(situation.grid, d, situation.element))
        per_unknown +=
          seconds_per_flop * 2 *
          std::min<double>(situation.grid.n_cells()[d] * (degree + 1.), longest_subdomain);
    const double coarse =
      std::min(direct_seconds(situation, 1, n_cycles), amg_seconds(situation, n_cycles));
    const double latency = situation.n_ranks > 1 ? 100 * seconds_per_message : 0;
    const double multigrid =
      n_cycles * (per_unknown * unknowns_per_rank(situation, degree) + latency) + coarse;

    // A strongly graded axis needs a step of refinement. Below 10 ms, accuracy decides.
    const double passes_per_solve = situation.grid.aspect_ratio() > 1000 ? 2 : 1;
    return direct_seconds(situation, degree, solves_per_setup * passes_per_solve) <
           std::max(multigrid, 0.01);
  }

  double ProblemSize::n_unknowns() const
  {
    return n_cells[0] * n_cells[1] * n_cells[2] * std::pow(degree + 1., dim);
  }

  double estimate_memory(const ProblemSize &size, const Settings &settings, const bool nu_varies)
  {
    const double cells = size.n_cells[0] * size.n_cells[1] * size.n_cells[2];
    const auto entries = [&](const unsigned int degree)
    {
      const double row = size.n_cells[0] * (degree + 1);
      return cells * std::pow(degree + 1., size.dim) * std::ceil(row / lanes<float>) *
             lanes<float> / row;
    };

    // deal.II: two vectors, the DoF indices, the cells, and p4est's coarse mesh on every rank.
    std::array<double, 3> coarse = size.n_cells;
    while (std::all_of(coarse.begin(), coarse.begin() + size.dim,
                       [](const double n) { return std::fmod(n, 2) == 0; }))
      std::for_each(coarse.begin(), coarse.begin() + size.dim, [](double &n) { n /= 2; });
    double bytes = size.has_triangulation
                     ? 24 * size.n_unknowns() + 700 * cells +
                         1500 * coarse[0] * coarse[1] * coarse[2] * size.n_ranks
                     : 16 * entries(size.degree);

    bytes += 24 * entries(size.degree) + (size.n_ranks > 1 ? 8 * size.n_unknowns() : 0);
    const auto dense_matrices = [&](const unsigned int degree)
    {
      return 60. * size.n_ranks *
             std::pow(*std::max_element(size.n_cells.begin(), size.n_cells.end()) * (degree + 1),
                      2);
    };
    if (settings.method == Method::direct)
      return bytes + dense_matrices(size.degree) +
             (size.n_ranks > 1 ? 16 * entries(size.degree) : 0);

    const double number = settings.precision == Precision::full ? 8 : 4;
    bytes += (nu_varies ? 28 : 16) * entries(size.degree);
    for (unsigned int degree = size.degree; degree > 1; degree = (degree + 1) / 2)
      bytes += (nu_varies ? 8 : 3.5) * number * entries(degree);
    if (settings.multigrid.coarse_solver == CoarseSolver::direct)
      bytes += dense_matrices(1);
    const bool amg = nu_varies || settings.multigrid.coarse_solver == CoarseSolver::amg;
    return bytes + (amg ? 400 : 50) * entries(1);
  }

  std::optional<std::string> index_overflow(const double n_unknowns)
  {
    constexpr auto limit = std::numeric_limits<dealii::types::global_dof_index>::max() - 1;
    if (n_unknowns <= static_cast<double>(limit))
      return std::nullopt;
    return text(
      n_unknowns, " unknowns are past the limit of ", limit, " that the ", 8 * sizeof(limit),
      "-bit indices of this deal.II can number. Use fewer, or a deal.II with 64-bit indices.");
  }
} // namespace SchwarzMG::internal
