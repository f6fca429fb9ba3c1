#pragma once

#include "solvers/iteration/scheme.h"
#include "solvers/stopping/accuracy.h"

namespace SchwarzMG::internal
{
  /**
   * Solves A e = load beside the problem proper, to learn how large the response to a load is.
   * While it lives, the System's u and b are e and the load.
   */
  class SideSolve
  {
  public:
    SideSolve(System &system, Scheme &scheme, const ErrorBounds &bounds);
    ~SideSolve();
    SideSolve(const SideSolve &) = delete;
    SideSolve &operator=(const SideSolve &) = delete;

    Field<double> &load() { return system.b; }
    const Field<double> &main_right_hand_side() const { return main_b; }

    /// When e is known well enough.
    struct Goal
    {
      double absolute; ///< An error of e that is of no interest.
      double relative; ///< The same, relative to e.
      unsigned int most_steps;
    };

    struct Result
    {
      std::optional<Outcome> failure;
      double size = 0; ///< The maximum of e, with what it may still lack.
      double error = 0;
      std::vector<double> norms; ///< Of the residual after each step.
    };

    Result run(const Goal &goal);

    /// Adds e to the u of the problem proper.
    void add_to_solution();

  private:
    System &system;
    Scheme &scheme;
    const ErrorBounds &bounds;
    Field<double> main_u, main_b;
  };
} // namespace SchwarzMG::internal
