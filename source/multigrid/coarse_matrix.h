#pragma once

#include "discretization/laplace_operator.h"

namespace SchwarzMG::internal
{
  /**
   * Numbers the unknowns of a degree-1 GLL space brick by brick, by arithmetic alone. If it is
   * `continuous`, the nodes that lie at one vertex are one unknown.
   */
  class CoarseNumbering
  {
  public:
    CoarseNumbering(const Space &space, bool continuous);

    const bool continuous;

    Index size() const { return product(n_positions); }
    Range own() const;

    /// The unknown of a node, which is counted on the whole axes.
    Index unknown(const Index3 &node) const;

  private:
    Range positions_of_part(int d, Index part) const;
    Index number(const Index3 &part, const Index3 &position) const;

    const Space &space;
    Index3 n_positions = {1, 1, 1};
    std::array<std::vector<Index>, 3> part_of_position;
  };

  /// Rows of a sparse matrix. A row that two ranks hold is the sum of both.
  struct SparseRows
  {
    std::vector<unsigned int> rows;
    std::vector<Index> starts = {0};
    std::vector<unsigned int> columns;
    std::vector<double> values;
  };

  /// This rank's part of a degree-1 GLL operator in that numbering.
  SparseRows assemble_coarse_matrix(const LaplaceOperator<double> &matrix,
                                    const CoarseNumbering &numbering);
} // namespace SchwarzMG::internal
