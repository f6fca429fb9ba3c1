#pragma once

#include "kernels/dense/block.h"
#include "kernels/simd/quad.h"

namespace SchwarzMG::internal
{
  /// Symmetric blocks of one size, one after the other. Each keeps only its tiles of 4 × 4 entries
  /// on and above the diagonal, which nearly halves the memory that a sweep has to read.
  template <typename Number>
  class SymmetricBlocks
  {
  public:
    SymmetricBlocks() = default;
    SymmetricBlocks(Index n_blocks, Index size);

    Index n_entries() const { return entries.size(); }

    /// It reads the upper triangle of the leading part of `block`.
    void set(Index number, const Block &block);
    Block get(Index number) const;

    /// y += A x. Both vectors must be padded.
    void vmult_add(Index number, double *y, const double *x) const;

  private:
    Index size = 0, padded = 0, per_block = 0;
    Buffer<Number> entries;
  };
} // namespace SchwarzMG::internal
