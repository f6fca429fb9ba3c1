#pragma once

#include "discretization/operator/right_hand_side.h"

namespace SchwarzMG::internal
{
  // With a mean gradient E, u - E·x is periodic. So u itself has a known jump where an axis closes,
  // and that enters the right-hand side as the value of a Dirichlet wall does.

  /// u at the upper end of each axis less u at the lower. Throws InvalidInput unless E is finite,
  /// and 0 along each axis that is not periodic.
  Position period_jumps(const Grid &grid, const Position &mean_gradient);

  /// Collective.
  void add_mean_gradient(const LaplaceOperator<double> &matrix, const Position &mean_gradient,
                         Field<double> &b, DataFluxes &fluxes);
} // namespace SchwarzMG::internal
