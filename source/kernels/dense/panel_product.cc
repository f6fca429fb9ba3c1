#include "kernels/dense/panel_product.h"

#include "kernels/dense/tile_product.h"

namespace SchwarzMG::internal::SCHWARZMG_WIDTH
{
  namespace
  {
    /// The sums of a block fill three quarters of the registers.
    constexpr int most_block_rows = 6;

    /// The product of `n_blocks` blocks of `n_rows` rows with `n_vectors` vectors of the panel.
    template <int rows, int width, typename Number>
    void multiply_blocks(const Number *matrix, const Index n_blocks, const Index n_rows,
                         const Index n_columns, const Number *in, Number *out,
                         const Index n_vectors)
    {
      if constexpr (rows > 1)
        if (n_rows < rows)
          return multiply_blocks<rows - 1, width>(matrix, n_blocks, n_rows, n_columns, in, out,
                                                  n_vectors);
      if constexpr (width > 1)
        if (n_vectors < width)
          return multiply_blocks<rows, width - 1>(matrix, n_blocks, n_rows, n_columns, in, out,
                                                  n_vectors);

      for (Index block = 0; block < n_blocks;
           ++block, matrix += rows * n_columns, out += rows * panel_width<Number>)
        multiply_tile<rows, width>(
          [matrix](const int i, const Index j) { return matrix[j * rows + i]; }, in,
          panel_width<Number>, n_columns,
          [out](const Index i, const Index v, const Batch<Number> &sum)
          { store(out + i * panel_width<Number> + v * lanes<Number>, sum); });
    }
  } // namespace

  template <typename Number>
  PanelProduct<Number>::PanelProduct(const Matrix &matrix) : n_columns(matrix.n_columns())
  {
    const Index n_rows = matrix.n_rows();
    if (n_rows == 0)
      return;
    const Index n_blocks = ceil_div(n_rows, most_block_rows);
    groups = {{{n_rows % n_blocks, n_rows / n_blocks + 1},
               {n_blocks - n_rows % n_blocks, n_rows / n_blocks}}};

    packed.reserve(n_rows * n_columns);
    Index first = 0;
    for (const Group &group : groups)
      for (Index block = 0; block < group.n_blocks; ++block, first += group.n_rows)
        for (Index j = 0; j < n_columns; ++j)
          for (Index i = first; i < first + group.n_rows; ++i)
            packed.push_back(matrix(i, j));
  }

  template <typename Number>
  void PanelProduct<Number>::apply(const Number *in, Number *out, const Index n_vectors) const
  {
    Index first = 0;
    for (const Group &group : groups)
      if (group.n_blocks > 0)
      {
        multiply_blocks<most_block_rows, panel_vectors>(
          packed.data() + first * n_columns, group.n_blocks, group.n_rows, n_columns, in,
          out + first * panel_width<Number>, n_vectors);
        first += group.n_blocks * group.n_rows;
      }
  }

  template class PanelProduct<float>;
  template class PanelProduct<double>;
} // namespace SchwarzMG::internal::SCHWARZMG_WIDTH
