#pragma once

#include "discretization/operator/right_hand_side.h"

namespace SchwarzMG::internal
{
  /// What the data of a problem say about the jumps of u. A list of values is empty where they
  /// are 0.
  struct GivenJumps
  {
    /// Collective.
    GivenJumps(const Space &space, const Loads &loads);

    Position periods;           ///< As period_jumps().
    SheetValues on_sheets;      ///< g, where it may fix u.
    SheetValues on_outer_faces; ///< The same for the pieces.
    SheetValues on_inner_faces; ///< As InnerData::jumps.
  };
} // namespace SchwarzMG::internal
