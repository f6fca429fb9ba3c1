#pragma once

#include <chrono>

namespace SchwarzMG::internal
{
  /// Wall time since construction. Unlike dealii::Timer it never synchronizes the ranks.
  class Stopwatch
  {
  public:
    double seconds() const { return std::chrono::duration<double>(Clock::now() - start).count(); }

  private:
    using Clock = std::chrono::steady_clock;
    Clock::time_point start = Clock::now();
  };

  /// The floating-point operations and the least memory traffic of one call of a kernel.
  struct Work
  {
    double flops = 0;
    double bytes = 0;
  };
} // namespace SchwarzMG::internal
