#pragma once

#include "kernels/dense/block.h"
#include "kernels/dense/modes.h"

#include <optional>

namespace SchwarzMG::internal
{
  // The factorizations of dense matrices. They keep OpenBLAS to one thread.

  /**
   * The inverse T of the upper Cholesky factor of a symmetric matrix A, so that Tᵀ A T = I. The
   * diagonal of A is first raised by the share `shift` of itself. A column without a positive pivot
   * is 0 in T.
   */
  Block inverse_factor(const Block &matrix, double shift);

  /// Replaces b by T⁻¹ b for an upper triangular T with `n_rows` rows. Any further rows become 0.
  void solve_triangular(const Block &factor, Index n_rows, Block &b);

  /// The inverse of a regular matrix.
  Block inverse(Block matrix);

  // The next two give rising eigenvalues and orthonormal eigenvectors, or nothing if LAPACK fails.

  /**
   * Of a positive semidefinite matrix, from the singular values of the Cholesky factor of matrix +
   * shift. Small eigenvalues then lose only half the digits that a symmetric eigensolver would
   * cost.
   */
  std::optional<Modes> diagonalize(const Matrix &matrix, double shift);

  /// Of Gᵀ G, by Jacobi's method, which is slower and keeps the digits of a graded G.
  std::optional<Modes> diagonalize_factor(const Matrix &factor);

  /// For a program that needs none. They would take the cores for a while, waiting for work.
  void end_blas_threads();
} // namespace SchwarzMG::internal
