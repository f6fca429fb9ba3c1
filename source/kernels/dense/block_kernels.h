#pragma once

#include "base/index.h"

namespace SchwarzMG::internal
{
  /// The part of a product that need not be computed.
  enum class Skip
  {
    nothing,
    above_diagonal_of_a, ///< It holds zeros.
    below_diagonal_of_b, ///< Likewise.
    below_diagonal_of_c  ///< It is left in any state.
  };

  /// c += a b, with entry (i, k) of a at i * a_row + k * a_column.
  struct BlockProduct
  {
    const double *a;
    Index a_row, a_column;
    const double *b;
    Index b_row;
    double *c;
    Index c_row;
    Index n_rows, n_inner, n_columns;
    Skip skip;
  };

  /// The products behind Block. Rows are padded with zeros to `stride`, and so are x and y where
  /// they run along a row.
  struct BlockKernels
  {
    template <typename Entry>
    using VectorProduct = void(const Entry *a, Index n_rows, Index stride, const double *x,
                               double *y);

    void (*multiply)(const BlockProduct &);
    VectorProduct<double> *vmult_add, *Tvmult_add;
    VectorProduct<float> *float_vmult_add, *float_Tvmult_add;
  };

  template <Index bits>
  BlockKernels block_kernels();
} // namespace SchwarzMG::internal
