#pragma once

#include "multigrid/coarse_numbering.h"

namespace SchwarzMG::internal
{
  /// Rows of a sparse matrix. A row that two ranks hold is the sum of both.
  struct SparseRows
  {
    std::vector<int> rows; ///< Trilinos numbers them with int, whatever deal.II does.
    std::vector<Index> starts = {0};
    std::vector<int> columns;
    std::vector<double> values;
  };

  /// This rank's part of a degree-1 GLL operator in that numbering.
  SparseRows assemble_coarse_matrix(const LaplaceOperator<double> &matrix,
                                    const CoarseNumbering &numbering);
} // namespace SchwarzMG::internal
