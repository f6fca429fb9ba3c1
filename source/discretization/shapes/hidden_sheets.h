#pragma once

#include "cut/shapes/polynomial.h"

namespace SchwarzMG::internal
{
  /**
   * Whether the nodal values of a level set in one cell show a sheet that their polynomial loses.
   *
   * Across a sheet, a distance has the form of a V, whose two slopes give the sheet's thickness
   * even if no node lies in it. The polynomial rounds off the tip of the V, and so has holes
   * between the nodes. A corner or a smooth valley differs from a sheet in that this thickness
   * changes from one line of nodes to the next.
   *
   * `values` are [z][y][x] and negative inside, and `polynomial` has the same zeros. The sheet
   * must be seen on this `share` of the lines along one axis.
   */
  bool hides_sheet(const std::vector<double> &values, const Polynomial &polynomial,
                   const std::vector<double> &nodes, int dim, double share);
} // namespace SchwarzMG::internal
