#pragma once

// What the kernels for one line length are made of. Each acts on a line of SIMD vectors, with a
// matrix that all lanes share, and leaves the line in registers for the next.

#include "base/matrix.h"
#include "kernels/simd/simd.h"

#include <type_traits>

namespace SchwarzMG::internal::SCHWARZMG_WIDTH
{
  /**
   * A line as the sums and the differences of its mirrored nodes. A middle node is the last of the
   * sums. A matrix that keeps or changes its sign under mirroring acts on the two halves apart,
   * which takes half the multiplications.
   */
  template <int n, typename Number>
  struct Folded
  {
    static constexpr int n_even = (n + 1) / 2;
    static constexpr int n_odd = n / 2;

    Batch<Number> even[n_even];
    Batch<Number> odd[n_odd];

    /// It calls `node(i, side)` from the outside in. Side 1 is the upper half of the line.
    template <typename Reader>
    SCHWARZMG_INLINE void read(Reader &&node)
    {
      for (int i = 0; i < n_odd; ++i)
      {
        const Batch<Number> lower = node(i, 0);
        const Batch<Number> upper = node(n - 1 - i, 1);
        even[i] = lower + upper;
        odd[i] = lower - upper;
      }
      if constexpr (n_even > n_odd)
        even[n_odd] = node(n_odd, 0);
    }

    /// Calls `node(i, side, even ± odd)` in the same order.
    template <typename Writer>
    SCHWARZMG_INLINE void write(Writer &&node) const
    {
      for (int i = 0; i < n_odd; ++i)
      {
        node(i, 0, even[i] + odd[i]);
        node(n - 1 - i, 1, even[i] - odd[i]);
      }
      if constexpr (n_even > n_odd)
        node(n_odd, 0, even[n_odd]);
    }
  };

  /// Walks along a line from both ends, in the order of Folded.
  template <int n, typename Entry>
  class Walk
  {
  public:
    SCHWARZMG_INLINE Walk(Entry *first, const Index stride)
      : ends{first, first + (n - 1) * stride}, stride(stride)
    {
    }

    SCHWARZMG_INLINE Entry *next(const int side)
    {
      // Otherwise the compiler keeps a pointer per node, and runs out of registers.
      asm("" : "+r"(ends[side]));
      Entry *position = ends[side];
      ends[side] += side == 0 ? stride : -stride;
      return position;
    }

  private:
    Entry *ends[2];
    Index stride;
  };

  template <int n, typename Number>
  SCHWARZMG_INLINE Folded<n, Number> fold(const Number *first, const Index stride)
  {
    Folded<n, Number> line;
    Walk<n, const Number> walk(first, stride);
    line.read([&](int, const int side) { return load(walk.next(side)); });
    return line;
  }

  enum class Half
  {
    even,
    odd
  };

  /// The part of a matrix that maps one half of a Folded line to one half of the result.
  inline Matrix half_of(const Matrix &matrix, const Half to, const Half from)
  {
    const Index n = matrix.n_columns();
    Matrix half((matrix.n_rows() + (to == Half::even ? 1 : 0)) / 2,
                (n + (from == Half::even ? 1 : 0)) / 2);
    const double sign = from == Half::even ? 1 : -1;
    for (Index i = 0; i < half.n_rows(); ++i)
      for (Index j = 0; j < half.n_columns(); ++j)
        half(i, j) = (matrix(i, j) + sign * matrix(i, n - 1 - j)) / 2;
    return half;
  }

  /// Returns `select(n)`, with the run-time length n in [first, last] turned into a constant.
  template <int first, int last, typename Selector>
  auto dispatch_length(const Index n, const Selector &select)
  {
    if constexpr (first < last)
      if (n > first)
        return dispatch_length<first + 1, last>(n, select);
    return select(std::integral_constant<int, first>());
  }
} // namespace SchwarzMG::internal::SCHWARZMG_WIDTH
