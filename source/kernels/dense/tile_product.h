#pragma once

#include "kernels/simd/simd.h"

namespace SchwarzMG::internal::SCHWARZMG_WIDTH
{
  /// A vector of doubles from entries of either precision.
  SCHWARZMG_INLINE Batch<double> widened(const double *entries)
  {
    return Batch<double>::load_unaligned(entries);
  }

  SCHWARZMG_INLINE Batch<double> widened(const float *entries)
  {
    // GCC 12 would convert two halves, or single entries.
#if SCHWARZMG_SIMD_BITS == 512
    return _mm512_maskz_cvtps_pd(0xff, _mm256_loadu_ps(entries));
#elif SCHWARZMG_SIMD_BITS == 256
    return _mm256_cvtps_pd(_mm_loadu_ps(entries));
#else
    return Batch<double>::load_unaligned(entries);
#endif
  }

  /**
   * The kernel of every dense product: a tile of `n_rows` rows and `width` SIMD vectors of a b,
   * whose sums stay in registers. Block, PanelProduct and multiply_transposed() differ only in
   * where their entries lie, and in the tiles that suit their sizes.
   *
   * `a(i, k)` gives an entry, and row k of b starts at b + k * b_row. The results go to
   * `put(i, v, sum)`. `n_inner` must be positive.
   */
  template <int n_rows, int width, typename Number, typename Entries, typename Sink>
  SCHWARZMG_INLINE void multiply_tile(const Entries &a, const Number *b, const Index b_row,
                                      const Index n_inner, const Sink &put)
  {
    Batch<Number> sums[n_rows][width], row[width];
    for (int v = 0; v < width; ++v)
      row[v] = Batch<Number>::load_unaligned(b + v * lanes<Number>);
#pragma GCC unroll 24
    for (int i = 0; i < n_rows; ++i)
      for (int v = 0; v < width; ++v)
        sums[i][v] = Batch<Number>(a(i, 0)) * row[v];
    for (Index k = 1; k < n_inner; ++k)
    {
      for (int v = 0; v < width; ++v)
        row[v] = Batch<Number>::load_unaligned(b + k * b_row + v * lanes<Number>);
#pragma GCC unroll 24
      for (int i = 0; i < n_rows; ++i)
        for (int v = 0; v < width; ++v)
          sums[i][v] = xsimd::fma(Batch<Number>(a(i, k)), row[v], sums[i][v]);
    }
#pragma GCC unroll 24
    for (int i = 0; i < n_rows; ++i)
      for (int v = 0; v < width; ++v)
        put(i, v, sums[i][v]);
  }
} // namespace SchwarzMG::internal::SCHWARZMG_WIDTH
