#pragma once

#include "app/input/input.h"
#include "solvers/planning/memory_model.h"

namespace SchwarzMG::app
{
  struct Demand
  {
    double n_unknowns = 0;
    double n_numbered = 0; ///< The unknowns that need an index of deal.II's.
    double bytes = 0;      ///< On all ranks together, beyond the idle processes.
  };

  /// As far as the parameters tell.
  ProblemSize size_of_case(const Input &input, const Case &which, int n_ranks);

  /// At the peak, on all ranks, and beyond those of idle processes. `loads` may be null.
  double bytes_of_case(const Input &input, const Case &which, const ProblemSize &size,
                       const Loads *loads);

  /// The least that the largest case can need.
  Demand estimate_demand(const Input &input, int n_ranks);

  /**
   * Throws ResourceError if the demand is more than the machines, their control groups or the
   * process limits have left, and InvalidInput if deal.II cannot number the unknowns. Collective.
   */
  void check_demand(const Demand &demand, const Communicator &communicator);

  /// The sum over the ranks of the most resident memory so far. Collective.
  double peak_memory(const Communicator &communicator);
} // namespace SchwarzMG::app
