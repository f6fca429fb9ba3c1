#pragma once

#include "kernels/simd/lanes.h"

// GCC 12 mistakes the undefined operand of some AVX-512 intrinsics for an uninitialized one.
#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wuninitialized"
#ifndef __clang__
#pragma GCC diagnostic ignored "-Wmaybe-uninitialized"
#endif
#include <xsimd/xsimd.hpp>
#pragma GCC diagnostic pop

#define SCHWARZMG_INLINE inline __attribute__((always_inline))

namespace SchwarzMG::internal::SCHWARZMG_WIDTH
{
  /// A full SIMD register. Debian's dealii::VectorizedArray has one lane, whatever the flags.
  template <typename Number>
  using Batch = xsimd::batch<Number>;

  static_assert(Batch<float>::size == lanes<float> && Batch<double>::size == lanes<double>);

  template <typename Number>
  SCHWARZMG_INLINE Batch<Number> load(const Number *source)
  {
    return Batch<Number>::load_aligned(source);
  }

  template <typename Number>
  SCHWARZMG_INLINE void store(Number *target, const Batch<Number> &value)
  {
    value.store_aligned(target);
  }

  template <typename Number>
  SCHWARZMG_INLINE void add_to(Number *target, const Batch<Number> &value)
  {
    store(target, load(target) + value);
  }

  /// a / b where b is positive, else 0: the pseudo-inverse of an eigenvalue.
  template <typename Number>
  SCHWARZMG_INLINE Batch<Number> divide_or_zero(const Batch<Number> &a, const Batch<Number> &b)
  {
    const auto positive = b > Batch<Number>(Number(0));
    return xsimd::select(positive, a / xsimd::select(positive, b, Batch<Number>(Number(1))),
                         Batch<Number>(Number(0)));
  }

  /// Asks for a line in the second-level cache.
  SCHWARZMG_INLINE void prefetch(const void *position)
  {
    __builtin_prefetch(position, 0, 2);
  }

  /// Asks for the cache line that a sweep along contiguous vectors will reach shortly.
  template <typename Number>
  SCHWARZMG_INLINE void prefetch_ahead(const Number *position)
  {
    constexpr Index distance = 512 / sizeof(Number);
    prefetch(position + distance);
  }
} // namespace SchwarzMG::internal::SCHWARZMG_WIDTH
