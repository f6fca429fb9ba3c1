#pragma once

#include "kernels/simd/lanes.h"

namespace SchwarzMG::internal::SCHWARZMG_WIDTH
{
  /// A stack of small matrices: entry (i, j) of number s is at s * step + i * stride + j.
  template <typename Number>
  struct Stack
  {
    Number *data;
    Index stride;
    Index step;
  };

  struct ProductShape
  {
    Index n_matrices;
    Index n_inner;
    Index n_rows;
    Index n_columns; ///< Rounded up to whole SIMD vectors in b and c.
  };

  /**
   * c = aᵀ b, matrix by matrix. It is all that fast diagonalization needs on one small box with
   * matrices of its own: with the box as b it transforms a direction, and with the box as a it also
   * swaps the two directions of a plane, which brings x out of the lanes.
   *
   * Nothing need be aligned. Rows of c may lie closer than their rounded length: what a row writes
   * beyond its end is overwritten by the next.
   */
  template <typename Number>
  void multiply_transposed(const Stack<const Number> &a, const Stack<const Number> &b,
                           const Stack<Number> &c, const ProductShape &shape);
} // namespace SchwarzMG::internal::SCHWARZMG_WIDTH
