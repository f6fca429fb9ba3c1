#include "kernels/dense/block_kernels.h"

#include "kernels/simd/simd.h"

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

    template <Index width>
    void multiply_tile(const BlockProduct &p, const Index row, const Index column,
                       const Index n_vectors)
    {
      if constexpr (width > 1)
        if (n_vectors < width)
          return multiply_tile<width - 1>(p, row, column, n_vectors);

      // Rows beyond the last repeat it, and are not stored.
      const double *a[tile_rows];
      Doubles sums[tile_rows][width];
      for (Index i = 0; i < tile_rows; ++i)
      {
        a[i] = p.a + std::min(row + i, p.n_rows - 1) * p.a_row;
        for (Doubles &sum : sums[i])
          sum = Doubles(0.);
      }
      const Index n_inner = p.skip == Skip::below_diagonal_of_b
                              ? std::min(p.n_inner, column + width * lanes<double>)
                              : p.n_inner;
      const double *b = p.b + column;
      for (Index k = 0, in_a = 0; k < n_inner; ++k, b += p.b_row, in_a += p.a_column)
      {
        Doubles x[width];
        for (Index v = 0; v < width; ++v)
          x[v] = Doubles::load_unaligned(b + v * lanes<double>);
#pragma GCC unroll 6
        for (Index i = 0; i < tile_rows; ++i)
          for (Index v = 0; v < width; ++v)
            sums[i][v] = xsimd::fma(Doubles(a[i][in_a]), x[v], sums[i][v]);
      }
#pragma GCC unroll 6
      for (Index i = 0; i < tile_rows; ++i)
        for (Index v = 0; v < width && row + i < p.n_rows; ++v)
        {
          double *c = p.c + (row + i) * p.c_row + column + v * lanes<double>;
          (Doubles::load_unaligned(c) + sums[i][v]).store_unaligned(c);
        }
    }

    void multiply_tiles(const BlockProduct &p)
    {
      const Index n_vectors = ceil_div(p.n_columns, lanes<double>);
      const Index n_strips = ceil_div(n_vectors, tile_vectors);
      for (Index strip = 0; strip < n_strips; ++strip)
      {
        const Range vectors = share(n_vectors, n_strips, strip);
        for (Index row = 0; row < p.n_rows; row += tile_rows)
        {
          const Index first =
            std::max(vectors.begin, p.skip == Skip::below_diagonal_of_c ? row / lanes<double> : 0);
          if (first < vectors.end)
            multiply_tile<tile_vectors>(p, row, first * lanes<double>, vectors.end - first);
        }
      }
    }

    /// By halves, where sum_of_lanes() would wait for each addition.
    double lane_total(const Doubles &batch)
    {
      std::array<double, lanes<double>> entries;
      batch.store_unaligned(entries.data());
      for (Index half = lanes<double> / 2; half > 0; half /= 2)
        for (Index i = 0; i < half; ++i)
          entries[i] += entries[i + half];
      return entries[0];
    }

    void add_row_products(const double *a, const Index n_rows, const Index stride, const double *x,
                          double *y)
    {
      for (Index i = 0; i < n_rows; ++i, a += stride)
      {
        Doubles sum(0.);
        for (Index j = 0; j < stride; j += lanes<double>)
          sum = xsimd::fma(Doubles::load_unaligned(a + j), Doubles::load_unaligned(x + j), sum);
        y[i] += lane_total(sum);
      }
    }

    template <Index width>
    void add_strip(const double *a, const Index n_rows, const Index stride, const double *x,
                   double *y, const Index n_vectors)
    {
      if constexpr (width > 1)
        if (n_vectors < width)
          return add_strip<width - 1>(a, n_rows, stride, x, y, n_vectors);

      Doubles sums[width];
      for (Index v = 0; v < width; ++v)
        sums[v] = Doubles::load_unaligned(y + v * lanes<double>);
      for (Index i = 0; i < n_rows; ++i, a += stride)
        for (Index v = 0; v < width; ++v)
          sums[v] =
            xsimd::fma(Doubles(x[i]), Doubles::load_unaligned(a + v * lanes<double>), sums[v]);
      for (Index v = 0; v < width; ++v)
        sums[v].store_unaligned(y + v * lanes<double>);
    }

    void add_rows(const double *a, const Index n_rows, const Index stride, const double *x,
                  double *y)
    {
      for (Index j = 0; j < stride; j += strip_vectors * lanes<double>)
        add_strip<strip_vectors>(a + j, n_rows, stride, x, y + j, (stride - j) / lanes<double>);
    }
  } // namespace

  template <Index bits>
  BlockKernels block_kernels()
  {
    return {multiply_tiles, add_row_products, add_rows};
  }

  template BlockKernels block_kernels<SCHWARZMG_SIMD_BITS>();
} // namespace SchwarzMG::internal
