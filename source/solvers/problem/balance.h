#pragma once

#include "discretization/operator/right_hand_side.h"
#include "solvers/problem/fine_operator.h"

namespace SchwarzMG::internal
{
  /// Loads that do not sum to zero in a region that nothing fixes.
  struct Imbalance
  {
    std::string warning;
    double source_shift; ///< The one that a Report will have, if nobody changes b before.
  };

  /**
   * There is one if the loads miss their balance by more than the error of the discretization can
   * explain. b is in the solver's units. Collective.
   */
  std::optional<Imbalance> find_imbalance(const FineOperator &fine, const Loads &loads,
                                          const Field<double> &b, Scrutiny scrutiny);

  /// The same for a b whose loads are not at hand.
  std::optional<Imbalance> find_imbalance(const FineOperator &fine, const Field<double> &b);
} // namespace SchwarzMG::internal
