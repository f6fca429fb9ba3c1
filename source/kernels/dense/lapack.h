#pragma once

#include "kernels/dense/modes.h"

#include <optional>

namespace SchwarzMG::internal
{
  // Both give rising eigenvalues and orthonormal eigenvectors, or nothing if LAPACK fails. They
  // keep OpenBLAS to one thread.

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
