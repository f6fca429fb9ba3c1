#include "kernels/dense/small_product.h"

#include "kernels/dense/tile_product.h"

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
        multiply_tile<n_rows, 1>([a](const int i, const Index k)
                                 { return a.data[k * a.stride + i]; },
                                 b.data, b.stride, n_inner,
                                 [c](const Index i, int, const Batch<Number> &sum)
                                 { sum.store_unaligned(c.data + i * c.stride); });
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
