#pragma once

#include "base/index.h"

namespace SchwarzMG::internal
{
#if defined(__AVX512F__)
  constexpr Index simd_bits = 512;
#elif defined(__AVX__)
  constexpr Index simd_bits = 256;
#else
  constexpr Index simd_bits = 128;
#endif

  /// How many numbers one SIMD vector holds.
  template <typename Number>
  constexpr Index lanes = simd_bits / 8 / sizeof(Number);

  /// The highest polynomial degree for which kernels are compiled.
  constexpr int max_degree = 32;
} // namespace SchwarzMG::internal
