#pragma once

// Estimates from operation counts and from rates measured with 512-bit vectors. Only ratios
// between them matter. They use no timing of the present run, so every rank decides alike.

#include "solvers/planning/plan.h"

#include <optional>

namespace SchwarzMG::internal
{
  /// Whether set-up and a few solves take less time with the direct method than with multigrid.
  bool direct_is_faster(const Situation &situation);

  /// The same for the degree-1 level, against AMG.
  bool direct_is_faster_than_amg(const Situation &situation);

  /// The sizes that decide how much memory a problem takes. They may be too large for an Index.
  struct ProblemSize
  {
    int dim;
    std::array<double, 3> n_cells;
    unsigned int degree;
    int n_ranks;
    bool has_triangulation;
    std::array<bool, 3> is_uniform_and_periodic;

    double n_unknowns() const;
  };

  /// The bytes that a Solver takes on all ranks together, with the caller's u and b.
  double estimate_memory(const ProblemSize &size, const Settings &settings, bool nu_varies);

  /// A message if the installed deal.II cannot number this many unknowns.
  std::optional<std::string> index_overflow(double n_unknowns);
} // namespace SchwarzMG::internal
