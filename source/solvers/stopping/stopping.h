#pragma once

#include "solvers/iteration/system.h"

namespace SchwarzMG::internal
{
  /**
   * Decides when the residual is small enough. That the error is small too is up to Accuracy.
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
    /// `level` is the size of a constant that was taken out of the guess, and had rounded it.
    Stopping(System &system, double relative, double absolute, double b_norm, double first_norm,
             double level = 0);

    double required_residual() const { return std::max(required, absolute); }

    /**
     * Judges the system's residual, which has this norm. `slow` says that the latest step gained
     * little, which is a reason to look at the floor. Returns nothing if the solve must go on.
     */
    std::optional<Outcome> judge(double norm, bool slow) const;

    bool meets_absolute_tolerance(const double norm) const
    {
      return absolute > 0 && norm <= absolute;
    }

    /// Whether the residual has fallen so far that a recurrence for it has lost touch with u.
    bool is_exhausted(const double norm) const { return norm <= 1e-14 * reference; }

    /// `offset` is added to |u| in the estimate of the floor.
    bool is_at_floor(const double norm, const double offset = 0) const
    {
      return norm <= 8 * floor(Scaling::none, offset);
    }

    /// The first condition that the system's residual fails.
    Criterion unmet(double norm) const;

  private:
    enum class Scaling
    {
      none,
      by_nu
    };

    double norm_over_nu(const Field<double> &field) const;
    double floor(Scaling scaling, double offset = 0) const;
    std::optional<Outcome> judge_in(Scaling scaling, double norm, double start, bool slow) const;

    System &system;
    double relative, absolute, required, level;
    double reference, reference_over_nu = 0;

    /// Per scaling, the latest floor, and how often it has served since.
    mutable std::array<std::pair<double, int>, 2> known_floors = {{{HUGE_VAL, 0}, {HUGE_VAL, 0}}};
  };

  /// Tells from the residual norms when a solve stalls or diverges.
  class Watchdog
  {
  public:
    /// `scale` is the first residual times the spread of the rows' scales, by which it may rise at
    /// first.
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
