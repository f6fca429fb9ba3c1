#pragma once

#include "discretization/diagonal.h"
#include "solvers/iteration.h"

namespace SchwarzMG::internal
{
  /**
   * Decides when one solve is finished.
   *
   * With a variable ν the relative tolerance must also hold for r / ν. Otherwise the region of
   * large ν would dominate ‖b‖ and hide the error in the rest.
   *
   * A residual cannot fall below the rounding of A u, which is about ε ‖diag(A) u‖. That is sharper
   * than ε ‖A‖ ‖u‖ on graded meshes. A residual at this floor counts as solved.
   */
  class Stopping
  {
  public:
    /// The system holds the first residual. Norms and tolerances are in the solver's units.
    Stopping(System &system, const Diagonal &diagonal, double relative, double absolute,
             double b_norm, double first_norm);

    double required_residual() const { return std::max(required, absolute); }

    /**
     * Judges the system's residual, which has this norm. `slow` says that the latest step gained
     * little, which is a reason to look at the floor. Returns nothing if the solve must go on.
     */
    std::optional<Outcome> judge(double norm, bool slow) const;

  private:
    enum class Scaling
    {
      none,
      by_nu
    };

    double norm_over_nu(const Field<double> &field) const;
    double floor(Scaling scaling) const;
    std::optional<Outcome> judge_in(Scaling scaling, double norm, double start, bool slow) const;

    System &system;
    const Diagonal &diagonal;
    double relative, absolute, required;
    double reference, reference_over_nu = 0;
  };

  /// Tells from the residual norms when a solve stalls or diverges.
  class Watchdog
  {
  public:
    /// `scale` is the first residual times the contrast in ν, by which it may rise at first.
    explicit Watchdog(const double scale) : ceiling(1e8 * scale) {}

    /// Gives up sooner if there is a fallback. After it has reported trouble it starts afresh.
    std::optional<Outcome> observe(double norm, bool has_fallback);

  private:
    /// Whether the latest `window` norms are no better than `factor` times as many before them.
    bool has_stalled(Index window, double factor) const;

    double ceiling;
    std::vector<double> norms;
  };
} // namespace SchwarzMG::internal
