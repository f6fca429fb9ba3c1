#pragma once

#include "solvers/iteration/scheme.h"
#include "solvers/stopping/accuracy.h"
#include "solvers/stopping/stopping.h"
#include "solvers/vector_store.h"

namespace SchwarzMG::internal
{
  /**
   * One solve, from the caller's b and guess to u. It succeeds only if three things hold:
   *
   * 1. The residual meets the tolerance, or is at the round-off floor.
   * 2. The error is small. The latest corrections tell, unless the problem is so badly scaled that
   *    the method may have missed something; then A e = r is solved until e is negligible.
   * 3. The rounding of b does not move u much. If a bound cannot show that, a solve does.
   */
  class Solve
  {
  public:
    /// `guess` is empty for zero. Throws InvalidInput on a NaN or an Inf.
    Solve(System &system, Scheme &scheme, const Settings &settings, const Reader &b,
          const Reader &guess);

    Report run(const Writer &u);

  private:
    /// Loads b and the guess, divided by a `unit` that keeps their squares in range.
    void load(const Reader &b, const Reader &guess);

    /// Takes the floating constants out of b and of the guess.
    void split_off_constants();

    void record(double norm);

    /// The size of u against which errors are measured, given the maximum of the system's u.
    double size_of_solution(double largest) const;

    Outcome iterate(const Stopping &stopping, double norm);

    /// Takes the constants of singular regions out of u. Returns whether they were so large that
    /// they have hidden its error. A cycle that diverged can leave such.
    bool shed_constants(Progress &progress, double norm);

    /// Whether the latest corrections cannot be trusted to show the error.
    bool is_delicate() const;

    /// Makes sure of the error by iterative refinement. Returns a failure or nothing.
    std::optional<Outcome> refine();

    /// The error that the rounding of b causes, or a bound for it.
    double round_off_error();

    Outcome certify(Outcome by_residual);

    System &system;
    Scheme &scheme;
    const Settings &settings;
    const ErrorBounds bounds;
    const ErrorTolerances tolerances;
    Report report;

    double unit = 1; ///< The caller's u over the system's.
    double b_norm = 0;
    double given_b_norm = 0; ///< With the part that the weak constants answer.
    double total_load = 0;   ///< At least Σ |b|.
    std::vector<double> levels;
    double level = 0;           ///< The largest of the weak constants.
    double level_round_off = 0; ///< Their error.
    double guess_size = 0;
    Progress::Estimate estimate = {};
  };
} // namespace SchwarzMG::internal
