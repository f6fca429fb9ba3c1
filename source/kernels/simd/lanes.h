#pragma once

// Whatever includes this depends on the SIMD width. It lives in the namespace SCHWARZMG_WIDTH, and
// is listed in source/CMakeLists.txt.

#include "kernels/simd/width.h"

#if SCHWARZMG_SIMD_BITS == 512
#define SCHWARZMG_WIDTH bits_512
#elif SCHWARZMG_SIMD_BITS == 256
#define SCHWARZMG_WIDTH bits_256
#elif SCHWARZMG_SIMD_BITS == 128
#define SCHWARZMG_WIDTH bits_128
#else
#error "This file depends on the SIMD width, but is compiled only once."
#endif

namespace SchwarzMG::internal::SCHWARZMG_WIDTH
{
  constexpr Index simd_bits = SCHWARZMG_SIMD_BITS;

  /// How many numbers one SIMD vector holds.
  template <typename Number>
  constexpr Index lanes = simd_bits / 8 / sizeof(Number);
} // namespace SchwarzMG::internal::SCHWARZMG_WIDTH
