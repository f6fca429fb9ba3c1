#include "solvers/planning/cost_model.h"

#include "base/text.h"
#include "direct/axis_costs.h"
#include "kernels/simd/width.h"
#include "mesh/partition.h"
#include "multigrid/amg.h"

#include <deal.II/base/types.h>

#include <cmath>

namespace SchwarzMG::internal
{
  namespace
  {
    double simd_slowdown()
    {
      return 512. / simd_bits_in_use();
    }

    double seconds_per_flop()
    {
      return 1.6e-11 * simd_slowdown();
    }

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

    bool has_fft(const Situation &situation, const int d, const unsigned int degree)
    {
      std::vector<double> widths;
      for (Index cell = 0; cell < situation.grid.n_cells()[d]; ++cell)
        widths.push_back(situation.grid.width(d, cell));
      return situation.walls[2 * d].type == WallType::periodic && situation.layer_axis != d &&
             takes_fft(widths, degree + 1);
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
      double pass = 4e-9 * unknowns;
      for (int d = 0; d < situation.grid.dim; ++d)
      {
        const double n = situation.grid.n_cells()[d] * (degree + 1.);
        if (const Index n_cells = situation.grid.n_cells()[d]; has_fft(situation, d, degree))
        {
          setup += n_cells * (1e-5 + 3e-7 * (degree + 1) * (degree + 1));
          pass += seconds_per_flop() * 2 * fft_flops(n_cells, degree + 1) * unknowns;
        }
        else if (n > longest_direct_axis)
          return HUGE_VAL;
        else
        {
          const double parity = is_mirror_symmetric(situation, d) ? 0.5 : 1;
          setup += 4e-10 * parity * parity * n * n * n;
          pass += seconds_per_flop() * 4 * parity * n * unknowns;
        }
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

    double cycles_per_setup(const Situation &situation)
    {
      return solves_per_setup * (situation.element.degree == 2 ? 9 : 6);
    }
  } // namespace

  bool direct_is_faster_than_amg(const Situation &situation)
  {
    const double n_cycles = cycles_per_setup(situation);
    return direct_seconds(situation, 1, n_cycles) <
           std::max(amg_seconds(situation, n_cycles), 0.01);
  }

  bool direct_is_faster(const Situation &situation)
  {
    const unsigned int degree = situation.element.degree;
    const double n_cycles = cycles_per_setup(situation);
    double per_unknown = (situation.grid.dim == 3 ? 5e-9 : 4e-9) * (1 + simd_slowdown());
    for (int d = 0; d < situation.grid.dim; ++d)
      if (is_thin(situation.grid, d, situation.element))
        per_unknown +=
          seconds_per_flop() * 2 *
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
      return cells * std::pow(degree + 1., size.dim) * std::ceil(row / cache_line<float>) *
             cache_line<float> / row;
    };

    // deal.II: two vectors, the cells, and p4est's coarse mesh on every rank.
    std::array<double, 3> coarse = size.n_cells;
    while (std::all_of(coarse.begin(), coarse.begin() + size.dim,
                       [](const double n) { return std::fmod(n, 2) == 0; }))
      std::for_each(coarse.begin(), coarse.begin() + size.dim, [](double &n) { n /= 2; });
    double bytes = size.has_triangulation
                     ? 16 * size.n_unknowns() + 700 * cells +
                         1500 * coarse[0] * coarse[1] * coarse[2] * size.n_ranks
                     : 16 * entries(size.degree);

    bytes += 24 * entries(size.degree) + (size.n_ranks > 1 ? 8 * size.n_unknowns() : 0);
    const auto dense_matrices = [&](const unsigned int degree)
    {
      double most = 0;
      for (int d = 0; d < size.dim; ++d)
      {
        const double n = size.n_cells[d] * (degree + 1);
        const bool by_fft = size.is_uniform_and_periodic[d] && size.n_cells[d] < 1e9 &&
                            fft_pays(static_cast<Index>(size.n_cells[d]), degree + 1);
        most = std::max(most, by_fft ? 20 * n * (degree + 1) : n * n);
      }
      return 60 * most * size.n_ranks;
    };
    if (settings.method == Method::direct)
      return bytes + dense_matrices(size.degree) +
             (size.n_ranks > 1 ? 16 * entries(size.degree) : 0);

    const double number = settings.precision == Precision::full ? 8 : 4;
    bytes += (nu_varies ? 28 : 12) * entries(size.degree);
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
