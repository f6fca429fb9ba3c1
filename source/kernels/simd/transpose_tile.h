#pragma once

#include "kernels/simd/simd.h"

#include <utility>

namespace SchwarzMG::internal::SCHWARZMG_WIDTH
{
  /// Swaps the odd blocks of `a` with the even blocks of `b`, for blocks of `block` lanes.
  template <std::size_t block, typename Vector, std::size_t... lane>
  SCHWARZMG_INLINE void swap_blocks(Vector &a, Vector &b, std::index_sequence<lane...>)
  {
    constexpr std::size_t n = sizeof...(lane);
    const auto low =
      __builtin_shufflevector(a.data, b.data, ((lane & block) != 0 ? n + lane - block : lane)...);
    b.data =
      __builtin_shufflevector(a.data, b.data, ((lane & block) != 0 ? n + lane : lane + block)...);
    a.data = low;
  }

  /// Transposes a square tile in registers, by swapping ever smaller off-diagonal blocks.
  template <typename Number, std::size_t block = lanes<Number> / 2>
  SCHWARZMG_INLINE void transpose(Batch<Number> *tile)
  {
#pragma GCC unroll 16
    for (std::size_t i = 0; i < lanes<Number>; ++i)
      if ((i & block) == 0)
        swap_blocks<block>(tile[i], tile[i + block], std::make_index_sequence<lanes<Number>>());
    if constexpr (block > 1)
      transpose<Number, block / 2>(tile);
  }

  /// Lane i of the result is the sum over row i of a tile, which is overwritten. xsimd::haddp()
  /// should do this, but mixes up the lanes of 16 floats in xsimd 8.
  template <typename Number, std::size_t block = lanes<Number> / 2>
  SCHWARZMG_INLINE Batch<Number> sums_of_rows(Batch<Number> *tile)
  {
#pragma GCC unroll 8
    for (std::size_t i = 0; i < block; ++i)
    {
      swap_blocks<block>(tile[i], tile[i + block], std::make_index_sequence<lanes<Number>>());
      tile[i] += tile[i + block];
    }
    if constexpr (block > 1)
      return sums_of_rows<Number, block / 2>(tile);
    else
      return tile[0];
  }
} // namespace SchwarzMG::internal::SCHWARZMG_WIDTH
