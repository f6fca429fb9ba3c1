#pragma once

#include "input/syntax/parameters.h"

#include <schwarzmg/solvers/report.h>

namespace SchwarzMG::internal
{
  enum class InitialGuess
  {
    zero,
    random
  };

  /// The section Solver.
  struct SolverInput
  {
    static void declare(Parameters &parameters);

    /// The values of the parameters that stand for these settings, by path.
    static std::map<std::string, std::string> values_of(const Settings &settings);

    SolverInput(const Parameters &parameters, const Constants &constants);

    Settings settings;
    InitialGuess initial_guess;
    unsigned int random_seed;
  };

  extern const Names<Outcome> outcome_names;
  extern const Names<Method> method_names;
  extern const Names<Remedy> remedy_names;
  extern const Names<Precision> precision_names;
  extern const Names<CoarseSolver> coarse_solver_names;
} // namespace SchwarzMG::internal
