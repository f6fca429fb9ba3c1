#include "kernels/sweeps/stiffness_sweep.h"

#include "kernels/sweeps/line_kernels.h"
#include "kernels/sweeps/tensor_product.h"

namespace SchwarzMG::internal::SCHWARZMG_WIDTH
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
      const Folded<n, Number> u = fold<n>(in, stride);
      Batch<Number> even[2], odd[2];
      multiply<2, n / 2>(multiply<2, (n + 1) / 2>(matrix, u.even, even), u.odd, odd);
      return {{{even[1] + odd[1], even[0] + odd[0]}, {even[1] - odd[1], even[0] - odd[0]}}};
    }

    /// The volume term of one cell, in reference units.
    template <int n, bool variable, typename Number>
    SCHWARZMG_INLINE Folded<n, Number> cell_term(const Coefficient<Number> *matrix,
                                                 const Number *in, const Index stride,
                                                 const Number *nu, const Index nu_stride)
    {
      constexpr int n_even = (n + 1) / 2;
      constexpr int n_odd = n / 2;

      // A derivative ignores a constant. Removing one first saves a column, and keeps its round-off
      // out of the smooth modes, which is what lets float cope with thin cells.
      Folded<n, Number> u = fold<n>(in, stride);
      const Batch<Number> level =
        n_even > n_odd ? u.even[n_odd] + u.even[n_odd] : u.even[n_odd - 1];
      for (int i = 0; i < n_even - 1; ++i)
        u.even[i] -= level;

      Folded<n, Number> result;
      if constexpr (variable)
      {
        Folded<n, Number> slope;
        matrix = multiply<n_odd, n_even - 1>(matrix, u.even, slope.odd);
        matrix = multiply<n_even, n_odd>(matrix, u.odd, slope.even);
        Batch<Number> flux[n];
        Walk<n, const Number> walk(nu, nu_stride);
        slope.write([&](const int i, const int side, const Batch<Number> &value)
                    { flux[i] = value * load(walk.next(side)); });
        u.read([&](const int i, int) { return flux[i]; });
        matrix = multiply<n_even, n_odd>(matrix, u.odd, result.even);
        multiply<n_odd, n_even>(matrix, u.even, result.odd);
      }
      else
        multiply<n_odd, n_odd>(multiply<n_even, n_even - 1>(matrix, u.even, result.even), u.odd,
                               result.odd);
      return result;
    }

    template <int n, typename Number>
    SCHWARZMG_INLINE void add_face_terms(const Coefficient<Number> *lift, const Number half_width,
                                         const Flux<Number> &lower, const Flux<Number> &upper,
                                         Folded<n, Number> &result)
    {
      const Batch<Number> even[2] = {lower.jump - upper.jump,
                                     half_width * (lower.flux - upper.flux)};
      const Batch<Number> odd[2] = {lower.jump + upper.jump,
                                    half_width * (lower.flux + upper.flux)};
      multiply<n / 2, 2, true>(multiply<(n + 1) / 2, 2, true>(lift, even, result.even), odd,
                               result.odd);
    }

    /**
     * The matrices of 2 or 3 Lobatto nodes, column by column. `slopes` turns the differences
     * between the nodes into the slope in the middle and its change towards an end. `divergence`
     * includes the inverse mass.
     */
    template <int n, typename Number>
    struct ShortMatrices;

    template <typename Number>
    struct ShortMatrices<2, Number>
    {
      static constexpr Number slopes[] = {0.5};
      static constexpr Number divergence[] = {-0.5, 0.5, -0.5, 0.5};
      static constexpr Number inverse_end_weight = 1;
    };

    template <typename Number>
    struct ShortMatrices<3, Number>
    {
      static constexpr Number slopes[] = {0.5, -1, 0.5, 1};
      static constexpr Number divergence[] = {-1.5, 0.5, -0.5, -2, 0, 2, 0.5, -0.5, 1.5};
      static constexpr Number inverse_end_weight = 3;
    };

    /// With those known to the compiler, and nodal values on the faces, a line takes half the
    /// operations. That is where Jacobi's steps spend their time.
    template <int n, typename Number>
    struct ShortLine
    {
      using Known = ShortMatrices<n, Number>;

      SCHWARZMG_INLINE ShortLine(const Number *in, const Index stride)
        : first(load(in)), last(load(in + (n - 1) * stride))
      {
        Batch<Number> steps[n - 1], parts[2];
        for (int i = 0; i + 1 < n; ++i)
          steps[i] = load(in + (i + 1) * stride) - load(in + i * stride);
        multiply<n - 1, n - 1>(Known::slopes, steps, parts);
        std::fill_n(slopes, n, parts[0]);
        if constexpr (n == 3)
        {
          slopes[0] -= parts[1];
          slopes[2] += parts[1];
        }
      }

      SCHWARZMG_INLINE std::array<Trace<Number>, 2> traces() const
      {
        return {{{first, -slopes[0]}, {last, slopes[n - 1]}}};
      }

      /// The same as cell_term() and add_face_terms().
      SCHWARZMG_INLINE std::array<Batch<Number>, n> terms(const Number *nu, const Index stride,
                                                          const Number half_width,
                                                          const Flux<Number> &lower,
                                                          const Flux<Number> &upper) const
      {
        constexpr Number lift = Known::inverse_end_weight;
        std::array<Batch<Number>, n> fluxes, result;
        for (int i = 0; i < n; ++i)
          fluxes[i] = load(nu + i * stride) * slopes[i];
        fluxes.front() -= lift * lower.jump;
        fluxes.back() -= lift * upper.jump;
        multiply<n, n>(Known::divergence, fluxes.data(), result.data());
        result.front() -= lift * half_width * lower.flux;
        result.back() += lift * half_width * upper.flux;
        return result;
      }

      Batch<Number> first, last, slopes[n];
    };

    constexpr int longest_short_line = 3;

    /// Both sides of a face must round its traces alike, or a large ν makes a source of that.
    template <int n, bool is_short, typename Number>
    SCHWARZMG_INLINE std::array<Trace<Number>, 2> line_traces(const Coefficient<Number> *matrix,
                                                              const Number *in, const Index stride)
    {
      if constexpr (is_short)
        return ShortLine<n, Number>(in, stride).traces();
      else
        return cell_traces<n>(matrix, in, stride);
    }

    template <int n, bool is_short, typename Number>
    __attribute__((flatten)) void trace_lines(const Matrices<Number> &matrices, const Number *in,
                                              const Index stride, const Index n_vectors,
                                              const int side, Number *out)
    {
      for (Index v = 0; v < n_vectors; ++v, in += lanes<Number>, out += 2 * lanes<Number>)
      {
        const auto ends = line_traces<n, is_short>(matrices.traces.data(), in, stride);
        store_trace(out, side == 0 ? ends[0] : ends[1]);
      }
    }

    /// `place` is that of the face's coefficients.
    template <bool variable, typename Number>
    SCHWARZMG_INLINE Flux<Number>
    flux_through(const CellRun<Number> &run, const FaceFactors<Number> &face, const Index place,
                 const Trace<Number> &below, const Trace<Number> &above)
    {
      const Batch<Number> jump = below.value - above.value;
      Flux<Number> result{face.penalty * jump - face.lower_slope * below.slope +
                            face.upper_slope * above.slope,
                          face.share * jump};
      if constexpr (variable)
      {
        const Batch<Number> nu = load(run.face_nu + place);
        result.flux *= nu;
        result.jump *= nu;
        if (run.face_alpha != nullptr)
          result.flux += load(run.face_alpha + place) * jump;
      }
      return result;
    }

    template <int n, bool variable, bool is_short, typename Number>
    __attribute__((flatten)) void sweep_lines(const Matrices<Number> &matrices,
                                              const CellRun<Number> &given)
    {
      constexpr Index width = lanes<Number>;
      const CellRun<Number> run = given; // SIMD stores may alias anything but a local.
      const Coefficient<Number> *traces = matrices.traces.data();
      const Coefficient<Number> *volume =
        (variable ? matrices.derivative_and_divergence : matrices.stiffness).data();
      const Coefficient<Number> *lift = matrices.lift.data();
      const auto traces_at = [&](const Index offset)
      { return line_traces<n, is_short>(traces, run.in + offset, run.in_stride); };
      for (Index start = 0; start < run.n_vectors * width; start += width)
      {
        const auto flux_at = [&](const Index f, const Trace<Number> &below,
                                 const Trace<Number> &above) {
          return flux_through<variable>(run, run.faces[f], start + f * run.face_stride, below,
                                        above);
        };

        Number *state = run.state == nullptr ? nullptr : run.state + vectors_per_state * start;
        Flux<Number> lower;
        Trace<Number> top;
        if (run.below == nullptr)
        {
          lower = {load(state), load(state + width)};
          top = load_trace(state + 2 * width);
        }
        else
        {
          const auto ends = traces_at(start);
          lower = flux_at(0, load_trace(run.below + 2 * start), ends[0]);
          top = ends[1];
        }

        Index offset = start;
        Number *out = run.out + start;
        for (Index c = 0; c < run.n_cells; ++c)
        {
          for (const Number *upcoming : run.upcoming)
            if (upcoming != nullptr)
            {
              Walk<n, const Number> walk(upcoming + offset, run.in_stride);
              for (int i = 0; i < n; ++i)
                prefetch(walk.next(0));
            }

          const Index next = offset + n * run.in_stride;
          std::array<Trace<Number>, 2> ends;
          if (c + 1 < run.n_cells || run.above == nullptr)
            ends = traces_at(next);
          else
            ends[1] = ends[0] = load_trace(run.above + 2 * start);
          const Flux<Number> upper = flux_at(c + 1, top, ends[0]);
          top = ends[1];

          const Number *nu = variable ? run.nu + start + c * run.nu_step : nullptr;
          const Batch<Number> scale(run.cells[c].scale);
          if constexpr (variable && is_short)
          {
            const auto result = ShortLine<n, Number>(run.in + offset, run.in_stride)
                                  .terms(nu, run.nu_stride, run.cells[c].half_width, lower, upper);
            for (int i = 0; i < n; ++i)
              if (run.add)
                add_to(out + i * run.out_stride, scale * result[i]);
              else
                store(out + i * run.out_stride, scale * result[i]);
          }
          else
          {
            Folded<n, Number> result =
              cell_term<n, variable>(volume, run.in + offset, run.in_stride, nu, run.nu_stride);
            add_face_terms(lift, run.cells[c].half_width, lower, upper, result);
            Walk<n, Number> walk(out, run.out_stride);
            if (run.add)
              result.write([&](int, const int side, const Batch<Number> &value)
                           { add_to(walk.next(side), scale * value); });
            else
              result.write([&](int, const int side, const Batch<Number> &value)
                           { store(walk.next(side), scale * value); });
          }
          lower = upper;
          offset = next;
          out += n * run.out_stride;
        }
        if (run.above == nullptr)
        {
          store_trace(state, {lower.flux, lower.jump});
          store_trace(state + 2 * width, top);
        }
      }
    }

    /// One cell of a run on short lines, whose state is the flux through the lower face.
    template <int n, bool adds, bool is_last, typename Number>
    __attribute__((flatten, noinline)) void sweep_short_cell(const CellRun<Number> &given,
                                                             const Index c)
    {
      constexpr Index width = lanes<Number>;
      const CellRun<Number> run = given;
      const FaceFactors<Number> face = run.faces[c + 1];
      const CellFactors<Number> cell = run.cells[c];
      const Index stride = run.in_stride, first = c * n * stride;
      const Number *in = run.in + first, *nu = run.nu + c * run.nu_step;
      Number *out = run.out + c * n * run.out_stride;
      std::array<const Number *, 3> upcoming;
      for (int k = 0; k < 3; ++k)
        upcoming[k] = run.upcoming[k] == nullptr ? in : run.upcoming[k] + first;
      for (Index i = 0; i < run.n_vectors * width; i += width)
      {
        if (i % cache_line<Number> == 0)
          for (const Number *rows : upcoming)
            for (int node = 0; node < n; ++node)
              prefetch(rows + i + node * stride);
        const ShortLine<n, Number> line(in + i, stride);
        Number *state = run.state + vectors_per_state * i;
        const Flux<Number> lower = {load(state), load(state + width)};
        const Flux<Number> upper = flux_through<true>(
          run, face, i + (c + 1) * run.face_stride, line.traces()[1],
          is_last ? load_trace(run.above + 2 * i)
                  : ShortLine<n, Number>(in + i + n * stride, stride).traces()[0]);
        store_trace(state, {upper.flux, upper.jump});
        const auto result = line.terms(nu + i, run.nu_stride, cell.half_width, lower, upper);
        for (int node = 0; node < n; ++node)
          if constexpr (adds)
            add_to(out + i + node * run.out_stride, cell.scale * result[node]);
          else
            store(out + i + node * run.out_stride, cell.scale * result[node]);
      }
    }

    /// A short line has too little work per cell to pay for the branches and the strides of a walk
    /// along it. So lines that lie side by side go a cell at a time.
    template <int n, typename Number>
    void sweep_short_lines(const Matrices<Number> &matrices, const CellRun<Number> &run)
    {
      constexpr Index width = lanes<Number>;
      if (run.state == nullptr)
        return sweep_lines<n, true, true>(matrices, run);
      for (Index i = 0; run.below != nullptr && i < run.n_vectors * width; i += width)
      {
        const Flux<Number> lower =
          flux_through<true>(run, run.faces[0], i, load_trace(run.below + 2 * i),
                             ShortLine<n, Number>(run.in + i, run.in_stride).traces()[0]);
        store_trace(run.state + vectors_per_state * i, {lower.flux, lower.jump});
      }
      for (Index c = 0; c < run.n_cells; ++c)
        if (c + 1 == run.n_cells && run.above != nullptr)
          (run.add ? sweep_short_cell<n, true, true, Number>
                   : sweep_short_cell<n, false, true, Number>)(run, c);
        else
          (run.add ? sweep_short_cell<n, true, false, Number>
                   : sweep_short_cell<n, false, false, Number>)(run, c);
    }

    /// Leaves out the column that cell_term() saves.
    Matrix without_level(const Matrix &matrix)
    {
      Matrix result(matrix.n_rows(), matrix.n_columns() - 1);
      for (Index i = 0; i < result.n_rows(); ++i)
        for (Index j = 0; j < result.n_columns(); ++j)
          result(i, j) = matrix(i, j);
      return result;
    }
  } // namespace

  template <typename Number>
  StiffnessSweep<Number>::StiffnessSweep(const Matrix &derivative, const Matrix &traces,
                                         const std::vector<double> &weights)
  {
    // These include the inverse mass. The lift acts on [jump, flux] below and [flux, jump] above.
    const Index n = derivative.n_rows();
    Matrix stiffness(n, n);
    Matrix divergence(n, n);
    Matrix lift(n, 4);
    for (Index i = 0; i < n; ++i)
    {
      lift(i, 0) = traces(0, i) / weights[i];
      lift(i, 1) = -traces(1, i) / weights[i];
      lift(i, 2) = traces(2, i) / weights[i];
      lift(i, 3) = -traces(3, i) / weights[i];
      for (Index q = 0; q < n; ++q)
      {
        divergence(i, q) = derivative(q, i) * weights[q] / weights[i];
        for (Index j = 0; j < n; ++j)
          stiffness(i, j) += divergence(i, q) * derivative(q, j);
      }
    }
    const Half even = Half::even;
    const Half odd = Half::odd;
    const auto pack = [](const std::initializer_list<Matrix> parts)
    {
      std::vector<Coefficient<Number>> packed;
      for (const Matrix &part : parts)
        append_columns(packed, part);
      return packed;
    };
    matrices.traces = pack({half_of(traces, even, even), half_of(traces, odd, odd)});
    matrices.stiffness =
      pack({without_level(half_of(stiffness, even, even)), half_of(stiffness, odd, odd)});
    matrices.derivative_and_divergence =
      pack({without_level(half_of(derivative, odd, even)), half_of(derivative, even, odd),
            half_of(divergence, even, odd), half_of(divergence, odd, even)});
    matrices.lift = pack({half_of(lift, even, odd), half_of(lift, odd, even)});

    const auto choose = [this](auto size, auto is_short)
    {
      constant_kernel = &sweep_lines<size, false, is_short, Number>;
      if constexpr (is_short)
        variable_kernel = &sweep_short_lines<size, Number>;
      else
        variable_kernel = &sweep_lines<size, true, false, Number>;
      trace_kernel = &trace_lines<size, is_short, Number>;
    };
    dispatch_length<2, max_degree + 1>(n,
                                       [&](auto size)
                                       {
                                         choose(size, std::false_type());
                                         if constexpr (size <= longest_short_line)
                                           if (traces(1, 0) == 1) // A node lies on the face.
                                             choose(size, std::true_type());
                                       });
  }

  template class StiffnessSweep<SCHWARZMG_NUMBER>;
} // namespace SchwarzMG::internal::SCHWARZMG_WIDTH
