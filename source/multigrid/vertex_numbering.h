#pragma once

#include "discretization/operator/laplace_operator.h"
#include "low_order/node_numbering.h"

namespace SchwarzMG::internal
{
  /**
   * The continuous space below a degree-1 GLL level. The nodes at one vertex are one unknown, as
   * far as faces tie them together. Two stiff cells that meet only through a soft one or at an edge
   * stay apart, since a jump between them costs little. Collective.
   */
  NodeNumbering number_vertices(const LaplaceOperator<double> &level);
} // namespace SchwarzMG::internal
