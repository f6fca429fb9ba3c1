#include "kernels/stiffness_sweep.h"

#include "kernels/line_kernels.h"

namespace SchwarzMG::internal
{
  namespace
  {
    template <typename Number>
    using Matrices = typename StiffnessSweep<Number>::Matrices;

    template <typename Number>
    struct Trace
    {
      Batch<Number> value, slope;
    };

    template <typename Number>
    struct Flux
    {
      Batch<Number> flux, jump;
    };

    template <typename Number>
    SCHWARZMG_INLINE Trace<Number> load_trace(const Number *source)
    {
      return {load(source), load(source + lanes<Number>)};
    }

    template <typename Number>
    SCHWARZMG_INLINE void store_trace(Number *target, const Trace<Number> &trace)
    {
      store(target, trace.value);
      store(target + lanes<Number>, trace.slope);
    }

    /// The traces at the lower and the upper end of a cell.
    template <int n, typename Number>
    SCHWARZMG_INLINE std::array<Trace<Number>, 2> cell_traces(const Coefficient<Number> *matrix,
                                                              const Number *in, const Index stride)
    {
      Batch<Number> u[n];
      Batch<Number> ends[4];
      for (int i = 0; i < n; ++i)
        u[i] = load(in + i * stride);
      multiply_even_odd<4, n, Parity::even>(matrix, u, ends);
      return {{{ends[1], ends[0]}, {ends[2], ends[3]}}};
    }

    template <int n, typename Number>
    __attribute__((flatten)) void trace_lines(const Matrices<Number> &matrices, const Number *in,
                                              const Index stride, const Index n_vectors,
                                              const int side, Number *out)
    {
      for (Index v = 0; v < n_vectors; ++v, in += lanes<Number>, out += 2 * lanes<Number>)
      {
        const auto ends = cell_traces<n>(matrices.traces.data(), in, stride);
        store_trace(out, side == 0 ? ends[0] : ends[1]);
      }
    }

    /// The cell term and the lifted face terms of one cell, in reference units.
    template <int n, bool variable, typename Number>
    SCHWARZMG_INLINE void cell_terms(const Matrices<Number> &matrices, const CellRun<Number> &run,
                                     const Index offset, const Number half_width,
                                     const Flux<Number> &lower, const Flux<Number> &upper,
                                     Batch<Number> *result)
    {
      Batch<Number> line[n + 4];
      line[0] = lower.jump;
      line[1] = lower.flux * half_width;
      line[n + 2] = upper.flux * half_width;
      line[n + 3] = upper.jump;
      if constexpr (variable)
      {
        Batch<Number> u[n];
        for (int i = 0; i < n; ++i)
          u[i] = load(run.in + offset + i * run.in_stride);
        multiply_even_odd<n, n, Parity::odd>(matrices.derivative.data(), u, line + 2);
        for (int i = 0; i < n; ++i)
          line[i + 2] *= load(run.nu + offset + i * run.in_stride);
        multiply_even_odd<n, n + 4, Parity::odd>(matrices.divergence.data(), line, result);
      }
      else
      {
        // The stiffness matrix ignores a constant. Removing one first keeps its round-off out of
        // the smooth modes, which is what lets float cope with thin cells.
        const Batch<Number> level = load(run.in + offset + n / 2 * run.in_stride);
        for (int i = 0; i < n; ++i)
          line[i + 2] = load(run.in + offset + i * run.in_stride) - level;
        line[0] = -line[0];
        line[1] = -line[1];
        multiply_even_odd<n, n + 4, Parity::even>(matrices.stiffness.data(), line, result);
      }
    }

    template <int n, bool variable, typename Number>
    __attribute__((flatten)) void sweep_lines(const Matrices<Number> &matrices,
                                              const CellRun<Number> &given)
    {
      const CellRun<Number> run = given; // SIMD stores may alias anything but a local.
      const Coefficient<Number> *traces = matrices.traces.data();
      for (Index start = 0; start < run.n_vectors * lanes<Number>; start += lanes<Number>)
      {
        const auto flux_at =
          [&](const Index f, const Trace<Number> &below, const Trace<Number> &above)
        {
          const FaceFactors<Number> &face = run.faces[f];
          const Batch<Number> jump = below.value - above.value;
          Flux<Number> result{face.penalty * jump - face.lower_slope * below.slope +
                                face.upper_slope * above.slope,
                              face.share * jump};
          if constexpr (variable)
          {
            const Batch<Number> nu = load(run.face_nu + start + f * run.face_stride);
            result.flux *= nu;
            result.jump *= nu;
            if (run.face_alpha != nullptr)
              result.flux += load(run.face_alpha + start + f * run.face_stride) * jump;
          }
          return result;
        };

        auto ends = cell_traces<n>(traces, run.in + start, run.in_stride);
        Flux<Number> lower = flux_at(0, load_trace(run.below + 2 * start), ends[0]);
        for (Index c = 0; c < run.n_cells; ++c)
        {
          const Index offset = start + c * n * run.in_stride;
          for (const Number *upcoming : run.upcoming)
            if (upcoming != nullptr)
              for (int i = 0; i < n; ++i)
                prefetch(upcoming + offset + i * run.in_stride);
          const Trace<Number> top = ends[1];
          if (c + 1 < run.n_cells)
            ends = cell_traces<n>(traces, run.in + offset + n * run.in_stride, run.in_stride);
          else
            ends[0] = load_trace(run.above + 2 * start);
          const Flux<Number> upper = flux_at(c + 1, top, ends[0]);

          Batch<Number> result[n];
          cell_terms<n, variable>(matrices, run, offset, run.cells[c].half_width, lower, upper,
                                  result);
          const Batch<Number> scale(run.cells[c].scale);
          Number *out = run.out + start + c * n * run.out_stride;
          if (run.add)
            for (int i = 0; i < n; ++i)
              add_to(out + i * run.out_stride, scale * result[i]);
          else
            for (int i = 0; i < n; ++i)
              store(out + i * run.out_stride, scale * result[i]);
          lower = upper;
        }
        store_trace(run.below + 2 * start, ends[1]);
      }
    }
  } // namespace

  template <typename Number>
  StiffnessSweep<Number>::StiffnessSweep(const Matrix &derivative, const Matrix &traces,
                                         const std::vector<double> &weights)
  {
    check_even_odd_kernel<Parity::odd, Number>();
    check_even_odd_kernel<Parity::even, Number>();

    // Both matrices act on [jump, flux, nodal data..., flux, jump] and include the inverse mass.
    const Index n = derivative.n_rows();
    Matrix stiffness(n, n + 4);
    Matrix divergence(n, n + 4);
    for (Index i = 0; i < n; ++i)
    {
      stiffness(i, 0) = -traces(0, i) / weights[i];
      stiffness(i, 1) = traces(1, i) / weights[i];
      stiffness(i, n + 2) = divergence(i, n + 2) = traces(2, i) / weights[i];
      stiffness(i, n + 3) = divergence(i, n + 3) = -traces(3, i) / weights[i];
      divergence(i, 0) = -stiffness(i, 0);
      divergence(i, 1) = -stiffness(i, 1);
      for (Index q = 0; q < n; ++q)
      {
        divergence(i, q + 2) = derivative(q, i) * weights[q] / weights[i];
        for (Index j = 0; j < n; ++j)
          stiffness(i, j + 2) += divergence(i, q + 2) * derivative(q, j);
      }
    }
    matrices = {pack_even_odd<Number>(traces), pack_even_odd<Number>(derivative),
                pack_even_odd<Number>(stiffness), pack_even_odd<Number>(divergence)};

    dispatch_length<2, max_degree + 1>(n,
                                       [this](auto size)
                                       {
                                         constant_kernel = &sweep_lines<size, false, Number>;
                                         variable_kernel = &sweep_lines<size, true, Number>;
                                         trace_kernel = &trace_lines<size, Number>;
                                       });
  }

  template class StiffnessSweep<SCHWARZMG_NUMBER>;
} // namespace SchwarzMG::internal
