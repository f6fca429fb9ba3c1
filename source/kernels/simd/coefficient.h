#pragma once

#include "kernels/simd/lanes.h"

namespace SchwarzMG::internal::SCHWARZMG_WIDTH
{
  /**
   * A matrix entry as a multiply-add reads it from memory. Only AVX-512 spreads a scalar operand
   * over the lanes at no cost. Elsewhere that is an instruction of its own, which copies save.
   */
  template <typename Number>
  struct Coefficient
  {
    static constexpr Index n_copies = simd_bits == 512 ? 1 : lanes<Number>;

    Coefficient &operator=(const double value)
    {
      copies.fill(static_cast<Number>(value));
      return *this;
    }

    alignas(n_copies * sizeof(Number)) std::array<Number, n_copies> copies;
  };
} // namespace SchwarzMG::internal::SCHWARZMG_WIDTH
