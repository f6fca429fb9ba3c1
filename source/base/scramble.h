#pragma once

#include <cstdint>

namespace SchwarzMG::internal
{
  /// The output function of the SplitMix64 generator, which maps counters to random bits.
  inline std::uint64_t scramble(std::uint64_t bits)
  {
    bits = (bits ^ bits >> 30) * 0xBF58476D1CE4E5B9;
    bits = (bits ^ bits >> 27) * 0x94D049BB133111EB;
    return bits ^ bits >> 31;
  }

  /// Uniform in [-1, 1). It depends on its arguments alone, and so not on the ranks.
  inline double random_number(const std::uint64_t seed, const std::uint64_t counter)
  {
    const std::uint64_t bits = scramble(scramble(seed) + (counter + 1) * 0x9E3779B97F4A7C15);
    return static_cast<double>(bits >> 11) * 0x1p-52 - 1;
  }
} // namespace SchwarzMG::internal
