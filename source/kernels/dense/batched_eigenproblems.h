#pragma once

#include "kernels/dense/modes.h"
#include "kernels/simd/lanes.h"

namespace SchwarzMG::internal::SCHWARZMG_WIDTH
{
  /**
   * The eigenvalues, in no order, and orthonormal eigenvectors of small positive semidefinite
   * matrices of one size, at most one per SIMD lane. It applies one-sided Jacobi rotations to their
   * Cholesky factors, which keeps the digits of small eigenvalues if a matrix is graded.
   */
  std::vector<Modes> diagonalize_batch(const std::vector<Matrix> &matrices);
} // namespace SchwarzMG::internal::SCHWARZMG_WIDTH
