#include "kernels/dense/small_product.h"

#include "kernels/simd/simd.h"

#include <utility>

namespace SchwarzMG::internal::SCHWARZMG_WIDTH
{
  namespace
  {
    /// The sums of this many rows stay in registers.
    constexpr int most_rows = simd_bits == 512 ? 24 : 12;

    /// One vector of columns of `n_rows` rows, in each matrix.
    template <int n_rows, typename Number>
    void multiply_strips(Stack<const Number> a, Stack<const Number> b, Stack<Number> c,
                         const Index n_matrices, const Index n_inner)
    {
      for (Index s = 0; s < n_matrices; ++s, a.data += a.step, b.data += b.step, c.data += c.step)
      {
        Batch<Number> sums[n_rows];
        const Batch<Number> first = Batch<Number>::load_unaligned(b.data);
#pragma GCC unroll 24
        for (int r = 0; r < n_rows; ++r)
          sums[r] = Batch<Number>(a.data[r]) * first;
        const Number *factors = a.data;
        for (Index k = 1; k < n_inner; ++k)
        {
          factors += a.stride;
          const Batch<Number> row = Batch<Number>::load_unaligned(b.data + k * b.stride);
#pragma GCC unroll 24
          for (int r = 0; r < n_rows; ++r)
            sums[r] = xsimd::fma(Batch<Number>(factors[r]), row, sums[r]);
        }
        Number *target = c.data;
#pragma GCC unroll 24
        for (int r = 0; r < n_rows; ++r, target += c.stride)
          sums[r].store_unaligned(target);
      }
    }

    template <typename Number, std::size_t... row>
    constexpr auto kernels_for(std::index_sequence<row...> /*rows*/)
    {
      return std::array{&multiply_strips<row + 1, Number>...};
    }
  } // namespace

  template <typename Number>
  void multiply_transposed(const Stack<const Number> &a, const Stack<const Number> &b,
                           const Stack<Number> &c, const ProductShape &shape)
  {
    static constexpr auto kernels = kernels_for<Number>(std::make_index_sequence<most_rows>());
    if (shape.n_rows <= most_rows && shape.n_columns <= lanes<Number>)
      return kernels[shape.n_rows - 1](a, b, c, shape.n_matrices, shape.n_inner);

    // The last columns go first, since they are the ones that may spill into the next row.
    const Index n_blocks = ceil_div(shape.n_rows, most_rows);
    for (Index j = round_up(shape.n_columns, lanes<Number>) - lanes<Number>; j >= 0;
         j -= lanes<Number>)
      for (Index block = 0; block < n_blocks; ++block)
      {
        const Range rows = share(shape.n_rows, n_blocks, block);
        kernels[rows.size() - 1](
          {a.data + rows.begin, a.stride, a.step}, {b.data + j, b.stride, b.step},
          {c.data + rows.begin * c.stride + j, c.stride, c.step}, shape.n_matrices, shape.n_inner);
      }
  }

  template void multiply_transposed(const Stack<const float> &, const Stack<const float> &,
                                    const Stack<float> &, const ProductShape &);
  template void multiply_transposed(const Stack<const double> &, const Stack<const double> &,
                                    const Stack<double> &, const ProductShape &);
} // namespace SchwarzMG::internal::SCHWARZMG_WIDTH
