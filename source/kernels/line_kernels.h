#pragma once

// The only use of deal.II's tensor-product kernels, whose signatures change between releases.
// Each function multiplies one line of SIMD vectors by a matrix that all lanes share.

#include "base/matrix.h"
#include "kernels/coefficient.h"
#include "kernels/simd.h"

#include <deal.II/matrix_free/tensor_product_kernels.h>

#include <stdexcept>
#include <type_traits>
#include <utility>
#include <vector>

namespace SchwarzMG::internal
{
  template <typename Number>
  SCHWARZMG_INLINE Batch<Number> operator*(const Coefficient<Number> &entry, const Batch<Number> &x)
  {
    if constexpr (Coefficient<Number>::n_copies == 1)
      return entry.copies[0] * x;
    else
      return load(entry.copies.data()) * x;
  }

  /// Whether a matrix keeps or changes its sign when both its rows and its columns are reversed.
  enum class Parity
  {
    none,
    odd,
    even
  };

  /// One of deal.II's kernels on one line. Its Hessian kernel is the one that assumes least of an
  /// even matrix.
  template <dealii::internal::EvaluatorVariant variant, int n_rows, int n_columns, bool transposed,
            Parity parity, typename Number>
  SCHWARZMG_INLINE void apply_kernel(const Coefficient<Number> *matrix, const Batch<Number> *in,
                                     Batch<Number> *out)
  {
    using namespace dealii::internal;
#if DEAL_II_VERSION_GTE(9, 6, 0)
    constexpr EvaluatorQuantity quantity = parity == Parity::odd    ? EvaluatorQuantity::gradient
                                           : parity == Parity::even ? EvaluatorQuantity::hessian
                                                                    : EvaluatorQuantity::value;
    apply_matrix_vector_product<variant, quantity, n_rows, n_columns, 1, 1, transposed, false>(
      matrix, in, out);
#else
    using Evaluator =
      EvaluatorTensorProduct<variant, 1, n_rows, n_columns, Batch<Number>, Coefficient<Number>>;
    if constexpr (variant == evaluate_general)
      Evaluator::template apply<0, transposed, false>(matrix, in, out);
    else
      Evaluator::template apply<0, transposed, false, static_cast<int>(parity)>(matrix, in, out);
#endif
  }

  /// out = A in, for any row-major A.
  template <int n_out, int n_in, typename Number>
  SCHWARZMG_INLINE void multiply_general(const Coefficient<Number> *matrix, const Batch<Number> *in,
                                         Batch<Number> *out)
  {
    apply_kernel<dealii::internal::evaluate_general, n_out, n_in, false, Parity::none>(matrix, in,
                                                                                       out);
  }

  /// The even and the odd half of a matrix that has a Parity, as multiply_even_odd() reads them.
  template <typename Number>
  std::vector<Coefficient<Number>> pack_even_odd(const Matrix &matrix)
  {
    const Index rows = matrix.n_rows();
    const Index columns = matrix.n_columns();
    const Index half = (columns + 1) / 2;
    std::vector<Coefficient<Number>> packed(rows * half);
    for (Index i = 0; i < (rows + 1) / 2; ++i)
      for (Index j = 0; j < half; ++j)
      {
        const double entry = matrix(i, j);
        const double mirrored = matrix(i, columns - 1 - j);
        const bool middle_row = 2 * i + 1 == rows;
        packed[(rows - 1 - i) * half + j] = (entry - mirrored) / 2;
        packed[i * half + j] = middle_row ? entry : (entry + mirrored) / 2;
      }
    return packed;
  }

  /// out = A in with half the multiplications, for A from pack_even_odd().
  template <int n_out, int n_in, Parity parity, typename Number>
  SCHWARZMG_INLINE void multiply_even_odd(const Coefficient<Number> *packed,
                                          const Batch<Number> *in, Batch<Number> *out)
  {
    apply_kernel<dealii::internal::evaluate_evenodd, n_out, n_in, false, parity>(packed, in, out);
  }

  /// out = A in, or Aᵀ in, with half the multiplications, if A's rows are even and odd by turns.
  template <int n, bool transposed, typename Number>
  SCHWARZMG_INLINE void multiply_hierarchical(const Coefficient<Number> *matrix,
                                              const Batch<Number> *in, Batch<Number> *out)
  {
    apply_kernel<dealii::internal::evaluate_symmetric_hierarchical, n, n, transposed, Parity::none>(
      matrix, in, out);
  }

  /// Throws unless deal.II's kernel has the parity that we take it to have. A wrong one compiles
  /// too.
  template <Parity parity, typename Number>
  void check_even_odd_kernel()
  {
    constexpr int n = 5;
    constexpr int sign = parity == Parity::odd ? -1 : 1;
    const auto entry = [](const int i, const int j) { return (i + 1) * (j + 2) * (j + 2); };
    Matrix matrix(n, n);
    Batch<Number> in[n], out[n];
    std::array<double, n> expected = {};
    for (int j = 0; j < n; ++j)
    {
      in[j] = Batch<Number>(static_cast<Number>(1 + j * j));
      for (int i = 0; i < n; ++i)
        expected[i] +=
          (1 + j * j) * (matrix(i, j) = entry(i, j) + sign * entry(n - 1 - i, n - 1 - j));
    }
    multiply_even_odd<n, n, parity>(pack_even_odd<Number>(matrix).data(), in, out);
    for (int i = 0; i < n; ++i)
      if (xsimd::any(out[i] != Batch<Number>(static_cast<Number>(expected[i]))))
        throw std::logic_error("The even-odd kernel of deal.II " DEAL_II_PACKAGE_VERSION
                               " gives wrong results here. Use a release that the manual lists.");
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
} // namespace SchwarzMG::internal
