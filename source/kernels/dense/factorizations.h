#pragma once

#include "kernels/dense/block.h"

namespace SchwarzMG::internal
{
  /**
   * The inverse T of the upper Cholesky factor of a symmetric matrix A, so that Tᵀ A T = I. The
   * diagonal of A is first raised by the share `shift` of itself. A column without a positive pivot
   * is 0 in T.
   */
  Block inverse_factor(const Block &matrix, double shift);

  /// Replaces b by T⁻¹ b for an upper triangular T. A row whose diagonal entry is 0 becomes 0.
  void solve_triangular(const Block &factor, Block &b);

  /// The inverse of a regular matrix, by Gauss-Jordan elimination.
  Block inverse(Block matrix);

  /// An upper bound for the eigenvalues of a positive semidefinite matrix. It is too large by the
  /// 16th root of the number of those that are about the largest.
  double eigenvalue_bound(Block matrix);
} // namespace SchwarzMG::internal
