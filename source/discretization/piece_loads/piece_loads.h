#pragma once

#include "discretization/operator/right_hand_side.h"
#include "discretization/pieces/piece_matrix.h"

namespace SchwarzMG::internal
{
  // On a sliver with a fixed surface, the penalty multiplies the round-off of u by the cell's width
  // over the sliver's. So the flux through that surface is taken from the balance of the piece
  // instead.

  /// Adds the g of the outer faces, which are empty where they are 0, to b, and to the fluxes what
  /// they and the loads that b already has on the pieces give.
  void add_outer_loads(const PieceForms &forms, const SheetValues &g, Field<double> &b,
                       DataFluxes &fluxes);

  /// Adds loads [piece][mode], which have the ghosts too, to b, and what they give the fluxes of
  /// slivers. Collective.
  void add_further_loads(const PieceForms &forms, Block &loads, Field<double> &b,
                         DataFluxes &fluxes);

} // namespace SchwarzMG::internal
