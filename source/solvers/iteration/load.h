#pragma once

#include "solvers/iteration/iterate.h"
#include "solvers/vector_store.h"

namespace SchwarzMG::internal
{
  /// How the b and u of an Iterate relate to the caller's.
  struct LoadScales
  {
    double unit = 1;         ///< The caller's u over the iterate's. It keeps squares in range.
    double b_norm = 0;       ///< Without the floating constants.
    double given_b_norm = 0; ///< With the part that the weak constants answer.
    double total_load = 0;   ///< At least Σ |b|.
    double source_shift = 0; ///< As in the Report.

    std::vector<double> levels; ///< The weak constants, which u lacks.
    double level = 0;           ///< The largest of them.
    double level_bound = 0;     ///< The largest that |b| could cause.

    /// What errors are measured against at least. If the solution is 0, only the guess gives a
    /// scale.
    double least_size = 0;
  };

  /**
   * Loads b and the guess, which is empty for zero, and takes the floating constants out of both.
   * Throws InvalidInput on a NaN or an Inf. Collective.
   */
  LoadScales load(Iterate &x, const Reader &b, const Reader &guess);
} // namespace SchwarzMG::internal
