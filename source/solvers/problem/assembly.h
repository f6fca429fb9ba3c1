#pragma once

#include "solvers/problem/balance.h"
#include "solvers/problem/medium.h"

namespace SchwarzMG::internal
{
  class SingularPart;

  struct AssembledLoads
  {
    Assembly assembly;
    std::optional<Imbalance> imbalance;
    std::shared_ptr<const SingularPart> singular; ///< Null without exact point sources.
  };

  /**
   * Fills b, in the solver's units, with all loads and the materials' own sources. A vector source
   * is read into `work`, and a `velocity` takes its place. Collective.
   */
  AssembledLoads assemble_loads(const FineOperator &fine, const MaterialMap &materials, Loads loads,
                                Scrutiny scrutiny, Field<double> &b, Field<double> &work,
                                const ComponentReader &velocity = nullptr);

} // namespace SchwarzMG::internal
