#pragma once

#include "discretization/operator/right_hand_side.h"
#include "discretization/pieces/piece_matrix.h"

namespace SchwarzMG::internal
{
  /**
   * Adds to [piece][mode] the loads that carry the Neumann data among the g of the outer faces
   * across the eased faces of PieceTies. The block may be empty, and stays so if there are none.
   * Collective.
   *
   * The contact resistance of such a face is harmless to any flux that u itself drives. But data
   * may send a far larger one in at one side of a thin channel, and out at the other. That flux is
   * found by solving for the data in each cluster alone, and then given to the face as a load.
   */
  void add_tie_loads(const PieceMatrix &matrix, const SheetValues &g, Block &loads);
} // namespace SchwarzMG::internal
