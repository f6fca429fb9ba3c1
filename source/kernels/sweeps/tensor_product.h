#pragma once

// The one place that calls deal.II's tensor-product kernels, whose signatures change at 9.6. Every
// product of the operator, the transfer and the shared smoother goes through it.

#include "base/matrix.h"
#include "kernels/simd/coefficient.h"
#include "kernels/simd/simd.h"

#include <deal.II/matrix_free/tensor_product_kernels.h>

#include <vector>

namespace SchwarzMG::internal::SCHWARZMG_WIDTH
{
  /// What deal.II's kernels need of a matrix entry.
  template <typename Number>
  SCHWARZMG_INLINE Batch<Number> operator*(const Coefficient<Number> &entry, const Batch<Number> &x)
  {
    if constexpr (Coefficient<Number>::n_copies == 1)
      return Batch<Number>(entry.copies[0]) * x;
    else
      return load(entry.copies.data()) * x;
  }

  /// Appends a matrix column by column, as multiply() reads it.
  template <typename Number>
  void append_columns(std::vector<Coefficient<Number>> &packed, const Matrix &matrix)
  {
    for (Index j = 0; j < matrix.n_columns(); ++j)
      for (Index i = 0; i < matrix.n_rows(); ++i)
        packed.emplace_back() = matrix(i, j);
  }

  /**
   * out = A in, or out += A in, for one line of SIMD vectors. Returns the end of A, whose entries
   * are Coefficients or plain numbers. The caller must be flattened, or the line leaves the
   * registers.
   */
  template <int n_out, int n_in, bool add = false, typename Entry, typename Number>
  SCHWARZMG_INLINE const Entry *multiply(const Entry *matrix, const Batch<Number> *in,
                                         Batch<Number> *out)
  {
    using namespace dealii::internal;
    if constexpr (n_in == 0 && !add)
      std::fill_n(out, n_out, Batch<Number>(Number(0)));
    else if constexpr (n_in > 0 && n_out > 0)
#if DEAL_II_VERSION_GTE(9, 6, 0)
      apply_matrix_vector_product<evaluate_general, EvaluatorQuantity::value, n_in, n_out, 1, 1,
                                  true, add>(matrix, in, out);
#else
      EvaluatorTensorProduct<evaluate_general, 1, n_in, n_out, Batch<Number>,
                             Entry>::template apply<0, true, add>(matrix, in, out);
#endif
    return matrix + n_in * n_out;
  }
} // namespace SchwarzMG::internal::SCHWARZMG_WIDTH
