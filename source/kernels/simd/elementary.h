#pragma once

#include "kernels/simd/width.h"

namespace SchwarzMG::internal
{
  enum class Elementary
  {
    abs,
    sqrt,
    exp,
    log,
    sin,
    cos,
    tanh,
    power ///< Of a fixed base, which is positive and finite.
  };

  /// The kernel of apply_in_bulk().
  template <Index bits>
  void apply_to_vectors(Elementary function, double base, const double *in, double *out,
                        Index size);

  /**
   * out[i] = function(in[i]) in SIMD vectors, to a few units in the last place. `out` may be `in`.
   */
  inline void apply_in_bulk(const Elementary function, const double *in, double *out,
                            const Index size, const double base = 1)
  {
    dispatch_width([&](auto bits) { apply_to_vectors<bits>(function, base, in, out, size); });
  }
} // namespace SchwarzMG::internal
