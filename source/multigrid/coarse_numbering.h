#pragma once

#include "discretization/operator/laplace_operator.h"

namespace SchwarzMG::internal
{
  /**
   * Numbers the unknowns that AMG sees on a degree-1 GLL space, rank by rank.
   *
   * If it is `continuous`, the nodes at one vertex are one unknown, as far as faces tie them
   * together. Two stiff cells that meet only through a soft one or at an edge stay apart, since a
   * jump between them costs little.
   */
  class CoarseNumbering
  {
  public:
    /// Collective.
    CoarseNumbering(const LaplaceOperator<double> &matrix, bool continuous);

    const bool continuous;

    Index size() const { return total; }
    Range own() const { return own_range; }

    /// The unknowns of the nodes [z][y][x] of an own cell or a neighbour. They are -1 in a solid.
    const Index *of_cell(const Index3 &cell) const { return unknowns[cell]; }

    /// The unknown of an own node.
    Index unknown(const Index3 &node) const
    {
      return of_cell({node[0] / 2, node[1] / 2,
                      node[2] / 2})[node[0] % 2 + 2 * (node[1] % 2) + 4 * (node[2] % 2)];
    }

  private:
    CellArray<Index> unknowns;
    Range own_range;
    Index total = 0;
  };
} // namespace SchwarzMG::internal
