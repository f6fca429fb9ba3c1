#pragma once

#include "solvers/iteration/current_method.h"
#include "solvers/iteration/wall_iteration.h"
#include "solvers/vector_store.h"

namespace SchwarzMG::internal
{
  /**
   * One solve, from the caller's b and guess to u, in the arrays of `x`. The guess is empty for
   * zero. It succeeds only if three things hold:
   *
   * 1. The residual meets the tolerance, or is at the round-off floor.
   * 2. The error is small. The latest corrections tell, unless the problem is so badly scaled that
   *    the method may have missed something; then A e = r is solved until e is negligible.
   * 3. The rounding of b does not move u much. If a bound cannot show that, a solve does.
   * 4. The values on open walls belong to u. `walls` has those of the solve before, and gets these.
   */
  Report solve(Iterate &x, CurrentMethod &method, const Settings &settings, const Writer &u,
               const Reader &b, const Reader &guess, WallState &walls);
} // namespace SchwarzMG::internal
