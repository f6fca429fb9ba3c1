#pragma once

// A portable build holds the code that depends on the SIMD width once per width. The rest is
// compiled for the oldest CPU, and reaches that code through the functions below.

#include "base/index.h"

#include <type_traits>

// The width for which this file is compiled, unless the build names one.
#ifndef SCHWARZMG_SIMD_BITS
#if defined(__AVX512F__)
#define SCHWARZMG_SIMD_BITS 512
#elif defined(__AVX__)
#define SCHWARZMG_SIMD_BITS 256
#elif !defined(SCHWARZMG_PORTABLE)
#define SCHWARZMG_SIMD_BITS 128
#endif
#endif

namespace SchwarzMG::internal
{
  /// The highest polynomial degree for which kernels are compiled.
  constexpr int max_degree = 32;

  /// How many numbers a cache line holds, and so does the widest vector.
  template <typename Number>
  constexpr Index cache_line = 64 / sizeof(Number);

  /**
   * The widest vectors that both the build and the CPU have, or those that the environment variable
   * SCHWARZMG_SIMD_BITS asks for. Throws InvalidInput if that cannot be had.
   */
  Index simd_bits_in_use();

  template <Index bits>
  using Width = std::integral_constant<Index, bits>;

  /// Returns `select(Width<bits>())` for the width in use.
  template <typename Selector>
  auto dispatch_width(const Selector &select)
  {
    [[maybe_unused]] const Index bits = simd_bits_in_use();
#ifdef SCHWARZMG_PORTABLE
    return bits == 512   ? select(Width<512>())
           : bits == 256 ? select(Width<256>())
                         : select(Width<128>());
#else
    return select(Width<SCHWARZMG_SIMD_BITS>());
#endif
  }

#ifdef SCHWARZMG_PORTABLE
  template <typename Loops>
  __attribute__((flatten, target("avx2,fma,avx512f,avx512vl,avx512dq,avx512bw"))) auto
  run_with(Width<512> /*width*/, const Loops &loops)
  {
    return loops();
  }

  template <typename Loops>
  __attribute__((flatten, target("avx2,fma"))) auto run_with(Width<256> /*width*/,
                                                             const Loops &loops)
  {
    return loops();
  }
#endif

  template <Index bits, typename Loops>
  auto run_with(Width<bits> /*width*/, const Loops &loops)
  {
    return loops();
  }

  /// Runs plain loops, which the compiler vectorizes for the width in use.
  template <typename Loops>
  auto vectorized(const Loops &loops)
  {
    return dispatch_width([&](const auto width) { return run_with(width, loops); });
  }
} // namespace SchwarzMG::internal
