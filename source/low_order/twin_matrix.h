#pragma once

#include "discretization/operator/floating_modes.h"
#include "low_order/node_numbering.h"

namespace SchwarzMG::internal
{
  /**
   * The low-order twin of an operator: a network of links between neighbouring Gauss-Lobatto
   * nodes, whose energy is within a fixed factor of the operator's. With the area S across a link,
   *
   * - two nodes of a cell, a distance δ apart, are joined by S ν / δ,
   * - the two nodes on either side of a face by a share of S ν μ,
   * - a node on a boundary is tied to 0 by that share, or by S α, and any node by λ M.
   *
   * The pieces of cut cells are a PieceNetwork. Nodes that are one unknown have their links added
   * up. In each floating region the stiffest unknown is tied to 0 too. That makes the matrix
   * definite, and changes the solution for a balanced load by a constant only. Collective.
   */
  Network assemble_twin(const LaplaceOperator<double> &level, const NodeNumbering &numbering,
                        const FloatingModes &floating);
} // namespace SchwarzMG::internal
