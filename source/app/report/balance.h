#pragma once

#include "discretization/operator/right_hand_side.h"
#include "solvers/problem/fine_operator.h"

namespace SchwarzMG::app
{
  using namespace internal;

  /**
   * A warning if the loads of a singular region miss their balance by more than the error of the
   * quadrature on the nodes, and by more than the part `negligible` of Σ |b| there. Collective.
   */
  std::optional<std::string> imbalance_warning(const FineOperator &fine, const Loads &loads,
                                               const Field<double> &b, double negligible);
} // namespace SchwarzMG::app
