#pragma once

#include "kernels/simd/simd.h"

#include <numeric>

namespace SchwarzMG::internal::SCHWARZMG_WIDTH
{
  template <typename Number>
  double sum_of_lanes(const Batch<Number> &batch)
  {
    std::array<Number, lanes<Number>> entries;
    batch.store_unaligned(entries.data());
    return std::accumulate(entries.begin(), entries.end(), 0.);
  }
} // namespace SchwarzMG::internal::SCHWARZMG_WIDTH
