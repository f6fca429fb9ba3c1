#pragma once

#include "discretization/operator/right_hand_side.h"
#include "discretization/pieces/piece_matrix.h"

namespace SchwarzMG::internal
{
  // On a sliver with a fixed surface, the penalty multiplies the round-off of u by the cell's width
  // over the sliver's. So the flux through that surface is taken from the balance of the piece
  // instead.

  /**
   * Sets the pieces' entries of b, unless that is null, and adds what the data give the fluxes. The
   * source is read at the nodes of a piece, and g at the points of its faces. `on_interfaces` are
   * the interface_loads() and the tie loads.
   */
  void add_piece_loads(const PieceMatrix &matrix, const Loads &data, const Block &on_interfaces,
                       Field<double> *b, DataFluxes &fluxes);

  /// Adds loads [piece][mode], which have the ghosts too, to b, and what they give the fluxes of
  /// slivers. Collective.
  void add_further_loads(const PieceForms &forms, Block &loads, Field<double> &b,
                         DataFluxes &fluxes);

  /// Adds what u gives the fluxes. Collective.
  void add_piece_fluxes(const std::shared_ptr<const PieceMatrix> &matrix, double reaction,
                        const Field<double> &u, DataFluxes &fluxes);

  /// For each own piece, ∫ f + ∮ g in the user's units, by its rules.
  std::vector<double> piece_load_totals(const PieceForms &forms, const Loads &loads);
} // namespace SchwarzMG::internal
