#pragma once

#include "low_order/network/network.h"

#include <memory>

namespace SchwarzMG::internal
{
  /// A rank's rows of the matrix of a network.
  struct SparseRows
  {
    explicit SparseRows(const Network &network);

    Range own;
    std::vector<Index> starts;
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

    /// Replaces the own entries of a right-hand side by the result.
    virtual void apply(Buffer<double> &values) = 0;
  };

  /// Each of these is collective.
  using SparseSolverMaker = std::function<std::unique_ptr<SparseSolver>(Network)>;

  /// One V-cycle of hypre's classical AMG, if the build has it.
  std::unique_ptr<SparseSolver> make_boomer_amg(Network network);

  /// One V-cycle of Trilinos ML's smoothed aggregation.
  std::unique_ptr<SparseSolver> make_ml_amg(Network network);

  /// Multigrid by plain aggregation, until the energy norm of the error has fallen by `reduction`.
  /// Unlike the others, it runs on all threads and without MPI.
  std::unique_ptr<SparseSolver> make_network_multigrid(Network network, double reduction);
} // namespace SchwarzMG::internal
