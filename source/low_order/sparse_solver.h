#pragma once

#include "base/communicator.h"

#include <memory>

namespace SchwarzMG::internal
{
  /// A rank's rows of a sparse matrix, in rising order. A row that two ranks hold is their sum.
  struct SparseRows
  {
    Range own;             ///< The rows that belong to this rank. It holds them all.
    std::vector<int> rows; ///< Trilinos and hypre number them with int, whatever deal.II does.
    std::vector<Index> starts = {0};
    std::vector<int> columns; ///< The diagonal comes first in each row.
    std::vector<double> values;
  };

  /// An approximate inverse of a symmetric and positive definite M-matrix.
  class SparseSolver
  {
  public:
    SparseSolver() = default;
    SparseSolver(const SparseSolver &) = delete;
    SparseSolver &operator=(const SparseSolver &) = delete;
    virtual ~SparseSolver() = default;

    /// Replaces the ranks' shares of a right-hand side, one per row held, by the result.
    virtual void apply(double *values) = 0;
  };

  /// Each of these is collective.
  using SparseSolverMaker = std::unique_ptr<SparseSolver>(const SparseRows &, const Communicator &);

  /// One V-cycle of hypre's classical AMG, if the build has it. No two ranks may hold one row.
  SparseSolverMaker make_boomer_amg;

  /// One V-cycle of Trilinos ML's smoothed aggregation.
  SparseSolverMaker make_ml_amg;

  /// Conjugate gradients with incomplete Cholesky. Unlike the others, it runs without MPI.
  SparseSolverMaker make_serial_solver;
} // namespace SchwarzMG::internal
