#include "kernels/dense/block_kernels.h"

#include "kernels/dense/tile_product.h"
#include "kernels/simd/transpose_tile.h"

namespace SchwarzMG::internal
{
  namespace
  {
    using namespace SCHWARZMG_WIDTH;
    using Doubles = Batch<double>;

    /// The sums of a tile fill three quarters of the registers.
    constexpr Index tile_rows = 6;
    constexpr Index tile_vectors = simd_bits == 512 ? 4 : 2;

    /// The vectors of y that Tvmult_add() keeps in registers.
    constexpr Index strip_vectors = 6;

    /// In bytes. The blocks of a sweep come from memory.
    constexpr Index prefetch_distance = 4096;

    template <Index width>
    __attribute__((flatten)) void add_tile(const BlockProduct &p, const Index row,
                                           const Index column, const Index n_vectors)
    {
      if constexpr (width > 1)
        if (n_vectors < width)
          return add_tile<width - 1>(p, row, column, n_vectors);

      // Rows beyond the last repeat it, and are not stored.
      const double *a[tile_rows];
      for (Index i = 0; i < tile_rows; ++i)
        a[i] = p.a + std::min(row + i, p.n_rows - 1) * p.a_row;
      const Index n_inner =
        p.skip == Skip::below_diagonal_of_b   ? std::min(p.n_inner, column + width * lanes<double>)
        : p.skip == Skip::above_diagonal_of_a ? std::min(p.n_inner, row + tile_rows)
                                              : p.n_inner;
      multiply_tile<tile_rows, width>(
        [&](const int i, const Index k) { return a[i][k * p.a_column]; }, p.b + column, p.b_row,
        n_inner,
        [&](const int i, const Index v, const Doubles &sum)
        {
          if (double *c = p.c + (row + i) * p.c_row + column + v * lanes<double>;
              row + i < p.n_rows)
            (Doubles::load_unaligned(c) + sum).store_unaligned(c);
        });
    }

    void multiply_tiles(const BlockProduct &p)
    {
      const Index n_vectors = ceil_div(p.n_columns, lanes<double>);
      const Index n_strips = ceil_div(n_vectors, tile_vectors);
      for (Index strip = 0; strip < n_strips && p.n_inner > 0; ++strip)
      {
        const Range vectors = share(n_vectors, n_strips, strip);
        for (Index row = 0; row < p.n_rows; row += tile_rows)
        {
          const Index first =
            std::max(vectors.begin, p.skip == Skip::below_diagonal_of_c ? row / lanes<double> : 0);
          if (first < vectors.end)
            add_tile<tile_vectors>(p, row, first * lanes<double>, vectors.end - first);
        }
      }
    }

    template <typename Entry>
    void add_row_products(const Entry *a, const Index n_rows, const Index stride, const double *x,
                          double *y)
    {
      // As many rows as there are lanes, whose sums then make one vector. Those beyond the last
      // repeat it.
      constexpr Index n = lanes<double>;
      for (Index first = 0; first < n_rows; first += n)
      {
        Doubles sums[n];
        for (Doubles &sum : sums)
          sum = Doubles(0.);
        for (Index j = 0; j < stride; j += n)
          for (Index i = 0; i < n; ++i)
          {
            const Entry *entries = a + std::min(first + i, n_rows - 1) * stride + j;
            prefetch(reinterpret_cast<const char *>(entries) + prefetch_distance);
            sums[i] = xsimd::fma(widened(entries), widened(x + j), sums[i]);
          }
        std::array<double, n> totals;
        sums_of_rows<double>(sums).store_unaligned(totals.data());
        for (Index i = 0; i < std::min(n, n_rows - first); ++i)
          y[first + i] += totals[i];
      }
    }

    template <Index width, typename Entry>
    void add_strip(const Entry *a, const Index n_rows, const Index stride, const double *x,
                   double *y, const Index n_vectors)
    {
      if constexpr (width > 1)
        if (n_vectors < width)
          return add_strip<width - 1>(a, n_rows, stride, x, y, n_vectors);

      Doubles sums[width];
      for (Index v = 0; v < width; ++v)
        sums[v] = widened(y + v * lanes<double>);
      for (Index i = 0; i < n_rows; ++i, a += stride)
        for (Index v = 0; v < width; ++v)
        {
          prefetch(reinterpret_cast<const char *>(a + v * lanes<double>) + prefetch_distance);
          sums[v] = xsimd::fma(Doubles(x[i]), widened(a + v * lanes<double>), sums[v]);
        }
      for (Index v = 0; v < width; ++v)
        sums[v].store_unaligned(y + v * lanes<double>);
    }

    template <typename Entry>
    void add_rows(const Entry *a, const Index n_rows, const Index stride, const double *x,
                  double *y)
    {
      for (Index j = 0; j < stride; j += strip_vectors * lanes<double>)
        add_strip<strip_vectors>(a + j, n_rows, stride, x, y + j, (stride - j) / lanes<double>);
    }
  } // namespace

  template <Index bits>
  BlockKernels block_kernels()
  {
    return {multiply_tiles, add_row_products<double>, add_rows<double>, add_row_products<float>,
            add_rows<float>};
  }

  template BlockKernels block_kernels<SCHWARZMG_SIMD_BITS>();
} // namespace SchwarzMG::internal
