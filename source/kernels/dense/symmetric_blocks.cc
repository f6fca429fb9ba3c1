#include "kernels/dense/symmetric_blocks.h"

namespace SchwarzMG::internal
{
  template <typename Number>
  SymmetricBlocks<Number>::SymmetricBlocks(const Index n_blocks, const Index size)
    : size(size), padded(round_up(size, quad_size)), per_block(padded * (padded + quad_size) / 2),
      entries(n_blocks * per_block)
  {
  }

  template <typename Number>
  void SymmetricBlocks<Number>::set(const Index number, const Block &block)
  {
    Number *tile = &entries[number * per_block];
    for (Index top = 0; top < padded; top += quad_size)
      for (Index left = top; left < padded; left += quad_size, tile += quad_size * quad_size)
        for (Index i = top; i < std::min(top + quad_size, size); ++i)
          for (Index j = left; j < std::min(left + quad_size, size); ++j)
            tile[(i - top) * quad_size + j - left] =
              static_cast<Number>(j < i ? block[j][i] : block[i][j]);
  }

  template <typename Number>
  Block SymmetricBlocks<Number>::get(const Index number) const
  {
    Block block(size, size);
    const Number *tile = &entries[number * per_block];
    for (Index top = 0; top < padded; top += quad_size)
      for (Index left = top; left < padded; left += quad_size, tile += quad_size * quad_size)
        for (Index i = top; i < std::min(top + quad_size, size); ++i)
          std::copy_n(tile + (i - top) * quad_size, quad_size, block[i] + left);
    block.mirror();
    return block;
  }

  template <typename Number>
  void SymmetricBlocks<Number>::vmult_add(const Index number, double *y, const double *x) const
  {
    // In entries. The blocks of a sweep come from memory.
    constexpr Index prefetch_distance = 2048 / sizeof(Number);
    vectorized(
      [&, tile = &entries[number * per_block], n = padded]() -> void
      {
        const Number *next = tile;
        for (Index top = 0; top < n; top += quad_size)
        {
          Quad sums[quad_size] = {}, row, of_columns;
          const double of_rows[quad_size] = {x[top], x[top + 1], x[top + 2], x[top + 3]};
          for (Index left = top; left < n; left += quad_size)
          {
            Quad mirrored = {};
            load_quad(of_columns, x + left);
            for (Index i = 0; i < quad_size; ++i, next += quad_size)
            {
              if (i * quad_size % cache_line<Number> == 0)
                __builtin_prefetch(next + prefetch_distance);
              load_quad(row, next);
              sums[i] += row * of_columns;
              mirrored += row * of_rows[i];
            }
            if (left > top)
              add_to(y + left, mirrored);
          }
          add_to(y + top, Quad{sum_of(sums[0]), sum_of(sums[1]), sum_of(sums[2]), sum_of(sums[3])});
        }
      });
  }

  template class SymmetricBlocks<float>;
  template class SymmetricBlocks<double>;
} // namespace SchwarzMG::internal
