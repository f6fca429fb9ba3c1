#include "kernels/panel_product.h"

#include "kernels/simd.h"

namespace SchwarzMG::internal
{
  namespace
  {
    template <int width, typename Number>
    void multiply_blocks(const Number *matrix, const Index n_blocks, const Index n_columns,
                         const Number *in, Number *out, const Index n_vectors)
    {
      if constexpr (width > 1)
        if (n_vectors < width)
          return multiply_blocks<width - 1>(matrix, n_blocks, n_columns, in, out, n_vectors);

      constexpr Index rows = PanelProduct<Number>::block_rows;
      for (Index block = 0; block < n_blocks; ++block, out += rows * panel_width<Number>)
      {
        Batch<Number> sum[rows][width];
        for (auto &row : sum)
          for (auto &entry : row)
            entry = Batch<Number>(Number(0));
        for (Index j = 0; j < n_columns; ++j, matrix += rows)
        {
          Batch<Number> x[width];
          for (int v = 0; v < width; ++v)
            x[v] = load(in + j * panel_width<Number> + v * lanes<Number>);
          for (Index i = 0; i < rows; ++i)
            for (int v = 0; v < width; ++v)
              sum[i][v] = xsimd::fma(Batch<Number>(matrix[i]), x[v], sum[i][v]);
        }
        for (Index i = 0; i < rows; ++i)
          for (int v = 0; v < width; ++v)
            store(out + i * panel_width<Number> + v * lanes<Number>, sum[i][v]);
      }
    }
  } // namespace

  template <typename Number>
  PanelProduct<Number>::PanelProduct(const Matrix &matrix)
    : n_blocks(ceil_div(matrix.n_rows(), block_rows)), n_columns(matrix.n_columns()),
      packed(n_blocks * n_columns * block_rows)
  {
    for (Index i = 0; i < matrix.n_rows(); ++i)
      for (Index j = 0; j < n_columns; ++j)
        packed[(i / block_rows * n_columns + j) * block_rows + i % block_rows] = matrix(i, j);
  }

  template <typename Number>
  void PanelProduct<Number>::apply(const Number *in, Number *out, const Index n_vectors) const
  {
    multiply_blocks<panel_vectors>(packed.data(), n_blocks, n_columns, in, out, n_vectors);
  }

  template class PanelProduct<float>;
  template class PanelProduct<double>;
} // namespace SchwarzMG::internal
