#pragma once

#include "multigrid/coarse_matrix.h"

namespace SchwarzMG::internal
{
  /**
   * Trilinos ML's smoothed aggregation for a sparse matrix. Its vectors have one entry for each row
   * that this rank has a share in, in the order of those rows.
   */
  class MlHierarchy
  {
  public:
    /// `own` are the rows that belong to this rank. Collective.
    MlHierarchy(const SparseRows &rows, Range own, const Communicator &communicator);
    ~MlHierarchy();
    MlHierarchy(const MlHierarchy &) = delete;
    MlHierarchy &operator=(const MlHierarchy &) = delete;

    /// Sums the ranks' shares of a right-hand side, and replaces them by one V-cycle's result.
    void apply(std::vector<double> &values) const;

  private:
    struct Objects;
    std::unique_ptr<Objects> objects;
  };
} // namespace SchwarzMG::internal
