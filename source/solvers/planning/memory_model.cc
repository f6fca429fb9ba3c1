#include "solvers/planning/memory_model.h"

#include "base/machine/free_memory.h"
#include "base/text.h"
#include "direct/axis_costs.h"
#include "multigrid/coarse_solver.h"
#include "solvers/planning/change_of_course.h"

#include <deal.II/base/types.h>

#include <cmath>

namespace SchwarzMG::internal
{
  namespace
  {
    /// Measured bytes.
    struct Footprints
    {
      static constexpr double per_dense_entry = 60;   ///< Of an axis, with LAPACK's work space.
      static constexpr double per_twin_unknown = 480; ///< At the peak of hypre's set-up.
      static constexpr double per_mixed_unknown = 96; ///< In 20 steps on open walls.
      static constexpr double per_vertex = 150;       ///< On all levels of the network.

      /// Per node of an axis, which matters on a long strip. Each thread has room for some rows
      /// along x, and open walls have the kernels of each axis.
      static constexpr double per_node_of_row = 2400, per_node_of_open_axis = 2000;

      /// Where stiff cells meet at a vertex alone, it has several unknowns: 5 on a checkerboard.
      static constexpr double more_vertices_at_jumps = 2;

      /// Its region, its marks and the faces on the boundary.
      static constexpr double per_cell = 10;
      static constexpr double per_cell_with_solids = 40;

      /// Per unknown of a fitted cell where ν varies inside the cells, and of one with inner steps.
      static constexpr double fitted_numbers = 3, steep_numbers = 70;
      static constexpr double column_numbers = 8;
    };

    double dense_matrices(const ProblemSize &size, const unsigned int degree)
    {
      double most = 0;
      for (int d = 0; d < size.dim; ++d)
      {
        const double n = size.n_cells[d] * (degree + 1);
        const bool by_fft = size.is_uniform_and_periodic[d] && size.n_cells[d] < 1e9 &&
                            fft_pays(static_cast<Index>(size.n_cells[d]), degree + 1);
        most = std::max(most, by_fft ? 20 * n * (degree + 1) : n * n / 3);
      }
      return Footprints::per_dense_entry * most * size.n_ranks +
             (size.n_ranks > 1 ? 16 * size.n_entries(degree) : 0);
    }

    /// The numbers in the coefficients of one level.
    double n_coefficients(const ProblemSize &size, const unsigned int degree)
    {
      return size.is_separable ? 0
             : size.n_nodal_nu == 0
               ? (1 + size.dim) * size.n_all_cells()
               : (size.n_nodal_nu + size.dim / (degree + 1.)) * size.n_entries(degree);
    }

    double bytes_of_level(const ProblemSize &size, const unsigned int degree, const double number)
    {
      double per_entry = 3;
      if (degree == 2 && size.has_jacobi_at_degree_2 && !size.is_separable)
        per_entry += 1;
      else if (!size.is_separable)
        per_entry +=
          1 + (size.domain_share < 1 ? 1 : 0) + Footprints::column_numbers * size.n_column_axes +
          Footprints::fitted_numbers * size.fitted_share * (size.n_nodal_nu > 0 ? 1 : 0.3) +
          Footprints::steep_numbers * size.steep_share;
      return number * (per_entry * size.share_in_use * size.n_entries(degree) +
                       n_coefficients(size, degree));
    }

    double bytes_of_coarse_level(const ProblemSize &size, const double number)
    {
      const double entries = size.share_in_use * size.n_entries(1),
                   n_in_domain = size.domain_share * size.n_all_cells();
      const double of_level =
        2 * number * entries + (size.degree > 1 ? 8 * n_coefficients(size, 1) : 0);
      const bool has_amg = size.coarse_solver == CoarseSolver::amg ||
                           (size.coarse_solver == CoarseSolver::automatic && !size.is_separable);
      const double of_cg = 6 * 8 * entries, n_nodes = std::ldexp(n_in_domain, size.dim);
      if (size.coarse_solver == CoarseSolver::cg)
        return of_level + of_cg + 8 * entries;
      if (!has_amg)
        return of_level + (size.is_separable ? 0 : of_cg) +
               (size.coarse_solver == CoarseSolver::direct ? dense_matrices(size, 1) : 0);
      if (!size.has_vertices)
        return of_level + of_cg + Footprints::per_twin_unknown * n_nodes;
      return of_level + 4 * n_nodes +
             Footprints::per_vertex * size.vertices_per_cell * std::sqrt(size.domain_share) *
               size.n_all_cells() * size.share_in_use +
             (size.has_bare_coarse_cycle ? number * (2 * entries + n_coefficients(size, 1))
                                         : of_cg + 16 * entries);
    }

    double bytes_of_method(const ProblemSize &size)
    {
      if (size.method == Method::direct)
        return dense_matrices(size, size.degree);
      const double entries = size.share_in_use * size.n_entries(size.degree),
                   number = size.is_mixed ? 4 : 8;
      if (size.method == Method::low_order_cg)
        return 32 * entries + Footprints::per_twin_unknown * size.domain_share * size.n_unknowns();
      if (size.method == Method::automatic && size.is_separable)
        return 0;
      double bytes = entries * (size.method == Method::multigrid ? 0
                                : !size.iterates_in_float        ? 16
                                : size.is_separable              ? 4
                                                                 : 8);
      for (unsigned int degree = size.degree; degree > 1; degree = (degree + 1) / 2)
        bytes += bytes_of_level(size, degree, number);
      return bytes + bytes_of_coarse_level(size, number);
    }
  } // namespace

  double ProblemSize::n_unknowns() const
  {
    return n_all_cells() * std::pow(degree + 1., dim);
  }

  double ProblemSize::n_entries(const unsigned int of_degree) const
  {
    return std::ceil(n_cells[0] * (of_degree + 1) / cache_line<float>) * cache_line<float> *
           n_cells[1] * n_cells[2] * std::pow(of_degree + 1., dim - 1);
  }

  void ProblemSize::complete_with(const FineOperator &fine, const Plan &plan)
  {
    const ProblemTraits &traits = fine.traits();
    is_separable = traits.is_separable();
    method = change_at_start(traits, plan) ? Method::low_order_cg : plan.method;
    coarse_solver = plan.coarse_solver;
    is_mixed = plan.precision == Precision::mixed;
    iterates_in_float = plan.iterates_in_float() && !fine.floating().has_weak();
    has_bare_coarse_cycle = plan.vertices == VertexUse::bare;
    has_vertices = continuous_space_suffices(traits.grid);
    has_jacobi_at_degree_2 = plan.smoother.has_jacobi_at_degree_2;
    n_column_axes = plan.smoother.n_column_axes();
    n_other_fields = fine.floating().has_weak() ? 1 : 0;
    domain_share = 1;
    const std::optional<Coefficients<double>> &coefficients = fine.matrix().coefficients;
    if (!coefficients)
      return;

    const Space &space = fine.space();
    const auto share_of = [&](const double own)
    { return space.communicator().sum(own) / product(traits.grid.n_cells()); };
    const std::vector<Treatment> treatments =
      choose_treatments(space, *coefficients, fine.regular_reaction());
    const auto share_from = [&](const Treatment least)
    {
      return share_of(
        static_cast<double>(std::count_if(treatments.begin(), treatments.end(),
                                          [least](const Treatment own) { return own >= least; })));
    };
    domain_share = share_from(Treatment::shared);
    fitted_share = plan.smoother.fits ? share_from(Treatment::fitted) : 0;
    steep_share = plan.smoother.fits ? share_from(Treatment::steep) : 0;
    double n_in_use = 0;
    for (Index k = 0; k < space.layout.n_cells[2]; ++k)
      for (const Range &rows : space.used_rows().in_layer(k))
        n_in_use += static_cast<double>(rows.size() * space.layout.n_cells[0]);
    share_in_use = share_of(n_in_use);
    if (!plan.is_tame)
      vertices_per_cell += Footprints::more_vertices_at_jumps * traits.roughness->share_with_jumps;
    const Directional<double> &nu = coefficients->nu;
    n_nodal_nu = coefficients->is_per_cell()
                   ? 0
                   : 1 + (nu[1] != nu[0] ? 1 : 0) + (nu[2] != nu[0] && nu[2] != nu[1] ? 1 : 0);
    n_other_fields += (coefficients->reaction ? 2 : 0) + (traits.roughness->is_steep() ? 1 : 0);

    bytes_of_pieces =
      static_cast<double>(space.pieces().n_pieces) * bytes_per_piece(dim, traits.element);
  }

  MemoryNeed estimate_memory(const ProblemSize &size)
  {
    const double entries = size.n_entries(size.degree);
    const double of_mixing =
      size.has_open_walls && !size.is_separable ? Footprints::per_mixed_unknown * entries : 0;
    const double of_axes =
      (size.degree + 1) * (Footprints::per_node_of_row * size.n_cells[0] * n_threads() +
                           (size.has_open_walls ? Footprints::per_node_of_open_axis : 0) *
                             (size.n_cells[0] + size.n_cells[1] + size.n_cells[2]));
    return {
      of_axes + 8 * (n_coefficients(size, size.degree) + size.n_other_fields * entries) +
        size.bytes_of_pieces +
        size.n_all_cells() * (size.domain_share < 1 && !size.is_separable
                                ? Footprints::per_cell_with_solids
                                : Footprints::per_cell),
      24 * size.share_in_use * entries, bytes_of_method(size) + of_mixing,
      8 * entries *
        (2. * size.dim / (size.degree + 1) + (size.is_separable || size.n_nodal_nu > 0 ? 0 : 1))};
  }

  std::optional<std::string> twin_obstacle(const Space &space)
  {
    const Communicator &communicator = space.communicator();
    double own = 0;
    space.domain().for_each_whole_run(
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
