#pragma once

#include "input/syntax/parameters.h"

#include <schwarzmg/solvers/report.h>

namespace SchwarzMG::app
{
  /// Declares Study/Effective diffusivity.
  void declare_cell_problem(internal::Parameters &parameters);

  std::optional<CellProblem> cell_problem_of(const internal::Parameters &parameters);

  /**
   * If that study is asked for, sets the walls to those of its first direction, and solids without
   * a Type to Neumann. Returns a warning for each line that it overrules.
   */
  std::vector<std::string> impose_study_boundary(internal::Parameters &parameters);
} // namespace SchwarzMG::app
