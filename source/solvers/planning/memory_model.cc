#include "solvers/planning/memory_model.h"

#include "base/free_memory.h"
#include "base/text.h"
#include "direct/axis_costs.h"

#include <deal.II/base/types.h>

#include <cmath>

namespace SchwarzMG::internal
{
  namespace
  {
    /// Measured bytes.
    struct Footprints
    {
      static constexpr double per_cell_of_triangulation = 700;
      static constexpr double per_coarse_cell = 1500; ///< p4est has them all on every rank.
      static constexpr double per_dense_entry = 60;   ///< Of an axis, with LAPACK's work space.
      static constexpr double per_amg_unknown = 400;  ///< Of the degree-1 level.
      static constexpr double per_direct_unknown = 50;
      static constexpr double per_twin_unknown = 500; ///< At the peak of hypre's set-up.
      static constexpr double per_mixed_unknown = 96; ///< In 20 steps on open walls.
    };
  } // namespace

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
    double bytes =
      size.has_triangulation
        ? 16 * size.n_unknowns() + Footprints::per_cell_of_triangulation * cells +
            Footprints::per_coarse_cell * coarse[0] * coarse[1] * coarse[2] * size.n_ranks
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
      return Footprints::per_dense_entry * most * size.n_ranks;
    };
    if (settings.method == Method::direct)
      return bytes + dense_matrices(size.degree) +
             (size.n_ranks > 1 ? 16 * entries(size.degree) : 0);

    const double number = settings.precision == Precision::full ? 8 : 4;
    bytes += (nu_varies ? 28 : 12) * entries(size.degree);
    bytes +=
      nu_varies && size.has_open_walls ? Footprints::per_mixed_unknown * entries(size.degree) : 0;
    if (settings.method == Method::low_order_cg)
      return bytes + Footprints::per_twin_unknown * size.n_unknowns();
    for (unsigned int degree = size.degree; degree > 1; degree = (degree + 1) / 2)
      bytes += (nu_varies ? 8 : 3.5) * number * entries(degree);
    if (settings.multigrid.coarse_solver == CoarseSolver::direct)
      bytes += dense_matrices(1);
    const bool amg = nu_varies || settings.multigrid.coarse_solver == CoarseSolver::amg;
    return bytes +
           (amg ? Footprints::per_amg_unknown : Footprints::per_direct_unknown) * entries(1);
  }

  std::optional<std::string> twin_obstacle(const Space &space)
  {
    const Communicator &communicator = space.communicator();
    double own = 0;
    space.boundary().for_each_open_run(
      space.layout, [&](Index, const Index3 &, const Index count, Index) { own += count; });

    // hypre counts a rank's entries with int too, and its second level has about as many.
    constexpr double limit = std::numeric_limits<int>::max();
    if (communicator.sum(own) > limit || communicator.max(own) * 2 * (2 * space.dim + 1) > limit)
      return "The low-order twin would have more entries than 32-bit indices can number.";
    if (const double lack =
          communicator.max(Footprints::per_twin_unknown * own - free_bytes(communicator));
        lack > 0)
      return text("The low-order twin needs about ", std::ceil(lack / 1e6),
                  " MB more memory per rank than there is.");
    return std::nullopt;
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
