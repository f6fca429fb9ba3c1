#pragma once

#ifdef __SSE2__
#include <xmmintrin.h>
#endif

namespace SchwarzMG::internal
{
  /// Treats subnormal numbers, which are slow, as zero. Restores the caller's mode at the end.
  class FlushSubnormals
  {
  public:
    FlushSubnormals(const FlushSubnormals &) = delete;
    FlushSubnormals &operator=(const FlushSubnormals &) = delete;

#ifdef __SSE2__
    FlushSubnormals()
    {
      _mm_setcsr(saved | flush_to_zero | subnormals_are_zero);
    }
    ~FlushSubnormals()
    {
      _mm_setcsr(saved);
    }

  private:
    static constexpr unsigned int flush_to_zero = 0x8000;
    static constexpr unsigned int subnormals_are_zero = 0x0040;
    const unsigned int saved = _mm_getcsr();
#else
    FlushSubnormals() {}
#endif
  };
} // namespace SchwarzMG::internal
