#include "solvers/planning/cost_model.h"

#include "direct/axis_costs.h"
#include "kernels/simd/width.h"
#include "mesh/partition.h"
#include "multigrid/coarse_solver.h"

#include <cmath>

namespace SchwarzMG::internal
{
  namespace
  {
    /// Measured with 512-bit vectors, by the benchmark's sections on the box, on AMG and on the
    /// twin.
    struct Seconds
    {
      static constexpr double per_flop = 1.6e-11;
      static constexpr double per_message = 2e-6;
      static constexpr double per_sent_byte = 3e-10;

      // Per unknown.
      static constexpr double direct_pass = 4e-9;  ///< Beyond its products.
      static constexpr double box_cycle_2d = 4e-9; ///< And as much again for its products.
      static constexpr double box_cycle_3d = 5e-9;
      static constexpr double rough_stage = 2e-8; ///< Fitted subdomains, or columns along one axis.
      static constexpr double twin_setup = 1.5e-6;
      static constexpr double twin_step = 8e-8;

      // Per unknown of the degree-1 level and cycle. Its set-up is worth `amg_setup` cycles.
      static constexpr double continuous_amg = 3e-8;
      static constexpr double stretched_amg = 3.5e-7;
      static constexpr double amg_setup = 10;

      // Eigenproblems: per cube of an axis's nodes, or per wave number and per square of its nodes.
      static constexpr double dense_modes = 4e-10;
      static constexpr double per_wave = 1e-5;
      static constexpr double wave_modes = 3e-7;

      /// Below this, the direct method wins for its accuracy.
      static constexpr double negligible = 0.01;
    };

    struct Counts
    {
      static constexpr double solves_per_setup = 3;
      static constexpr double cycles = 6;
      static constexpr double cycles_at_degree_2 = 9;
      static constexpr double messages_per_cycle = 100;
      static constexpr double messages_per_amg_solve = 500;
      static constexpr double double_over_float = 1.5; ///< In time, for a rough cycle.

      /// Every rank holds a few dense matrices of an axis, 0.75 GB at this length.
      static constexpr double longest_direct_axis = 3500;

      /// Beyond this aspect ratio the direct method needs a step of refinement.
      static constexpr double one_pass_aspect_ratio = 1000;

      /// The twin's steps per order. They grow with the root of the ratio of ν inside a cell,
      /// beyond `twin_in_cell`: a bubble whose ν changes 1000-fold there takes over 200.
      static constexpr double twin_steps = 3.2;
      static constexpr double twin_in_cell = 10;
    };

    double simd_slowdown()
    {
      return 512. / simd_bits_in_use();
    }

    double seconds_per_flop()
    {
      return Seconds::per_flop * simd_slowdown();
    }

    bool is_mirror_symmetric(const ProblemTraits &traits, const int d)
    {
      const Wall &lower = traits.walls[2 * d];
      const Wall &upper = traits.walls[2 * d + 1];
      const Index n_cells = traits.grid.n_cells()[d];
      for (Index cell = 0; cell < n_cells; ++cell)
        if (std::abs(traits.grid.width(d, cell) / traits.grid.width(d, n_cells - 1 - cell) - 1) >
            1e-12)
          return false;
      return !traits.grid.is_radial(d) && lower.type == upper.type &&
             (lower.type != WallType::robin || lower.robin_coefficient == upper.robin_coefficient);
    }

    bool has_fft(const ProblemTraits &traits, const int d, const unsigned int degree)
    {
      std::vector<double> widths;
      for (Index cell = 0; cell < traits.grid.n_cells()[d]; ++cell)
        widths.push_back(traits.grid.width(d, cell));
      return traits.walls[2 * d].type == WallType::periodic && traits.layer_axis != d &&
             takes_fft(widths, degree + 1);
    }

    double unknowns_per_rank(const ProblemTraits &traits, const unsigned int degree)
    {
      const Index3 n_cells = traits.grid.n_cells();
      const Index3 parts = Partition::choose_parts(n_cells, traits.n_ranks, {});
      double count = std::pow(degree + 1, traits.grid.dim);
      for (int d = 0; d < 3; ++d)
        count *= ceil_div(n_cells[d], parts[d]);
      return count;
    }

    /// The eigenproblems, which every rank solves, and `n_passes` passes of the direct solver.
    double direct_seconds(const ProblemTraits &traits, const unsigned int degree,
                          const double n_passes)
    {
      const Index3 parts = Partition::choose_parts(traits.grid.n_cells(), traits.n_ranks, {});
      const double unknowns = unknowns_per_rank(traits, degree);
      double setup = 0;
      double pass = Seconds::direct_pass * unknowns;
      for (int d = 0; d < traits.grid.dim; ++d)
      {
        const double n = traits.grid.n_cells()[d] * (degree + 1.);
        if (const Index n_cells = traits.grid.n_cells()[d]; has_fft(traits, d, degree))
        {
          setup +=
            n_cells * (Seconds::per_wave + Seconds::wave_modes * (degree + 1) * (degree + 1));
          pass += seconds_per_flop() * 2 * fft_flops(n_cells, degree + 1) * unknowns;
        }
        else if (n > Counts::longest_direct_axis)
          return HUGE_VAL;
        else
        {
          const double parity = is_mirror_symmetric(traits, d) ? 0.5 : 1;
          setup += Seconds::dense_modes * parity * parity * n * n * n;
          pass += seconds_per_flop() * 4 * parity * n * unknowns;
        }
        if (parts[d] > 1)
          pass += 4 * (parts[d] * Seconds::per_message +
                       sizeof(double) * unknowns * Seconds::per_sent_byte);
      }
      return setup + n_passes * pass;
    }

    double amg_per_unknown(const ProblemTraits &traits)
    {
      return continuous_space_suffices(traits.grid) ? Seconds::continuous_amg
                                                    : Seconds::stretched_amg;
    }

    double amg_seconds(const ProblemTraits &traits, const double n_cycles)
    {
      const double latency =
        traits.n_ranks > 1 ? Counts::messages_per_amg_solve * Seconds::per_message : 0;
      return (Seconds::amg_setup + n_cycles) *
             (amg_per_unknown(traits) * unknowns_per_rank(traits, 1) + latency);
    }

    double cycles_per_setup(const ProblemTraits &traits)
    {
      return Counts::solves_per_setup *
             (traits.element.degree == 2 ? Counts::cycles_at_degree_2 : Counts::cycles);
    }
  } // namespace

  bool direct_is_faster_than_amg(const ProblemTraits &traits)
  {
    const double n_cycles = cycles_per_setup(traits);
    return direct_seconds(traits, 1, n_cycles) <
           std::max(amg_seconds(traits, n_cycles), Seconds::negligible);
  }

  bool direct_is_faster(const ProblemTraits &traits)
  {
    const unsigned int degree = traits.element.degree;
    const double n_cycles = cycles_per_setup(traits);
    double per_unknown = (traits.grid.dim == 3 ? Seconds::box_cycle_3d : Seconds::box_cycle_2d) *
                         (1 + simd_slowdown());
    for (int d = 0; d < traits.grid.dim; ++d)
      if (is_thin(traits.grid, d, traits.element))
        per_unknown +=
          seconds_per_flop() * 2 *
          std::min<double>(traits.grid.n_cells()[d] * (degree + 1.), longest_subdomain);
    const double coarse =
      std::min(direct_seconds(traits, 1, n_cycles), amg_seconds(traits, n_cycles));
    const double latency =
      traits.n_ranks > 1 ? Counts::messages_per_cycle * Seconds::per_message : 0;
    const double multigrid =
      n_cycles * (per_unknown * unknowns_per_rank(traits, degree) + latency) + coarse;

    const double passes_per_solve =
      traits.grid.aspect_ratio() > Counts::one_pass_aspect_ratio ? 2 : 1;
    return direct_seconds(traits, degree, Counts::solves_per_setup * passes_per_solve) <
           std::max(multigrid, Seconds::negligible);
  }

  double twin_steps_per_order(const ProblemTraits &traits)
  {
    const double in_cell = traits.roughness ? traits.roughness->in_cell : 1;
    return Counts::twin_steps * std::sqrt(std::max(1., in_cell / Counts::twin_in_cell));
  }

  bool twin_is_faster(const ProblemTraits &traits, const Plan &plan, const double n_cycles,
                      const double n_twin_steps)
  {
    // Latency and the SIMD width are left out, so that the course depends on neither.
    const double coarse_share = std::pow(2. / (traits.element.degree + 1), traits.grid.dim);
    const double cycle =
      Seconds::rough_stage * static_cast<double>(1 + plan.smoother.n_column_axes()) *
        (plan.precision == Precision::full ? Counts::double_over_float : 1) +
      (plan.coarse_solver == CoarseSolver::direct ? 0 : coarse_share * amg_per_unknown(traits));
    return Seconds::twin_setup + n_twin_steps * Seconds::twin_step < n_cycles * cycle;
  }
} // namespace SchwarzMG::internal
