#include "kernels/interpolation_sweep.h"

#include "kernels/line_kernels.h"

#include <stdexcept>

namespace SchwarzMG::internal
{
  namespace
  {
    template <int n_out, int n_in, typename Number>
    __attribute__((flatten)) void
    interpolate_lines(const Coefficient<Number> *matrix, StridedLines<const Number> in,
                      StridedLines<Number> out, const Index n_lines, const bool add)
    {
      for (Index line = 0; line < n_lines; ++line, in.data += in.step, out.data += out.step)
      {
        Batch<Number> x[n_in];
        Batch<Number> y[n_out];
        for (int i = 0; i < n_in; ++i)
        {
          if constexpr (n_in > n_out)
            prefetch_ahead(in.data + i * in.stride);
          x[i] = load(in.data + i * in.stride);
        }
        multiply_even_odd<n_out, n_in, Parity::even>(matrix, x, y);
        if (add)
          for (int i = 0; i < n_out; ++i)
          {
            prefetch_ahead(out.data + i * out.stride);
            add_to(out.data + i * out.stride, y[i]);
          }
        else
          for (int i = 0; i < n_out; ++i)
            store(out.data + i * out.stride, y[i]);
      }
    }
  } // namespace

  template <typename Number>
  InterpolationSweep<Number>::InterpolationSweep(const Matrix &matrix)
    : forward(pack_even_odd<Number>(matrix)), backward(pack_even_odd<Number>(matrix.transposed()))
  {
    const auto select = [&](auto n_fine, auto n_coarse)
    {
      if constexpr (supports(n_fine - 1, n_coarse - 1))
        if (matrix.n_rows() == n_fine && matrix.n_columns() == n_coarse)
        {
          refine_kernel = &interpolate_lines<n_fine, n_coarse, Number>;
          coarsen_kernel = &interpolate_lines<n_coarse, n_fine, Number>;
        }
    };
    dispatch_length<2, max_degree + 1>(matrix.n_rows(),
                                       [&](auto n)
                                       {
                                         select(n, std::integral_constant<int, n / 2 + 1>());
                                         select(n, std::integral_constant<int, 2>());
                                       });
    if (refine_kernel == nullptr)
      throw std::logic_error("There is no transfer kernel between these degrees.");
  }

  template class InterpolationSweep<SCHWARZMG_NUMBER>;
} // namespace SchwarzMG::internal
