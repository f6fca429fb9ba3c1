#pragma once

#include "discretization/space/space.h"

#include <schwarzmg/solvers/settings.h>

namespace SchwarzMG::internal
{
  /// The sizes that decide how much memory a problem takes. They may be too large for an Index.
  struct ProblemSize
  {
    int dim;
    std::array<double, 3> n_cells;
    unsigned int degree;
    int n_ranks;
    bool has_triangulation;
    std::array<bool, 3> is_uniform_and_periodic;
    bool has_open_walls = false;

    double n_unknowns() const;
  };

  /// The bytes that a Solver takes on all ranks together, with the caller's u and b.
  double estimate_memory(const ProblemSize &size, const Settings &settings, bool nu_varies);

  /// A message if the twin of this space is too large for the memory or its indices. Collective.
  std::optional<std::string> twin_obstacle(const Space &space);

  /// A message if the installed deal.II cannot number this many unknowns.
  std::optional<std::string> index_overflow(double n_unknowns);
} // namespace SchwarzMG::internal
