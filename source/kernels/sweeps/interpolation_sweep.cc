#include "kernels/sweeps/interpolation_sweep.h"

#include "kernels/sweeps/line_kernels.h"
#include "kernels/sweeps/tensor_product.h"

#include <stdexcept>

namespace SchwarzMG::internal::SCHWARZMG_WIDTH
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
        Folded<n_in, Number> x;
        Walk<n_in, const Number> source(in.data, in.stride);
        x.read(
          [&](int, const int side)
          {
            const Number *node = source.next(side);
            if constexpr (n_in > n_out)
              prefetch_ahead(node);
            return load(node);
          });
        Folded<n_out, Number> y;
        multiply<n_out / 2, n_in / 2>(
          multiply<(n_out + 1) / 2, (n_in + 1) / 2>(matrix, x.even, y.even), x.odd, y.odd);
        Walk<n_out, Number> target(out.data, out.stride);
        if (add && n_out >= n_in)
          y.write(
            [&](int, const int side, const Batch<Number> &value)
            {
              Number *node = target.next(side);
              prefetch_ahead(node);
              add_to(node, value);
            });
        else
          y.write([&](int, const int side, const Batch<Number> &value)
                  { store(target.next(side), value); });
      }
    }

    template <typename Number>
    std::vector<Coefficient<Number>> pack_halves(const Matrix &matrix)
    {
      std::vector<Coefficient<Number>> packed;
      for (const Half half : {Half::even, Half::odd})
        append_columns(packed, half_of(matrix, half, half));
      return packed;
    }
  } // namespace

  template <typename Number>
  InterpolationSweep<Number>::InterpolationSweep(const Matrix &matrix)
    : forward(pack_halves<Number>(matrix)), backward(pack_halves<Number>(matrix.transposed()))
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
} // namespace SchwarzMG::internal::SCHWARZMG_WIDTH
