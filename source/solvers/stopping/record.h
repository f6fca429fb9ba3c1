#pragma once

#include "base/index.h"

#include <algorithm>
#include <cmath>
#include <optional>
#include <vector>

namespace SchwarzMG::internal
{
  /// What takes a pass of its own to find, and is recorded only where it decides something.
  enum class Measure
  {
    norm_over_nu, ///< ‖r / ν‖. In ‖r‖ the region of large ν hides the error in the rest.
    floor, ///< ε ‖diag(A) u‖, the rounding of A u. It is sharper than ε ‖A‖ ‖u‖.
    floor_over_nu, ///< The same for r / ν.
    hidden_error   ///< The largest error that r can hide in the modes that the cycle must smooth.
  };

  /// What the loop notes of one iterate, in the solver's units and for all ranks together.
  struct Record
  {
    double norm;              ///< ‖r‖
    double change = HUGE_VAL; ///< The largest entry of the correction that led to it, if known.
    double size = 0;          ///< The largest entry of u.

    /// Whether ‖r‖ may be at its floor though it fell well, as it does if a recurrence fell
    /// further.
    bool fell_short = false;

    /// Whether the step was the twin's, which unlike a cycle has no mode that it hardly sees.
    bool sees_all_modes = false;

    std::array<std::optional<double>, 4> measures = {};

    std::optional<double> &operator[](const Measure which)
    {
      return measures[static_cast<int>(which)];
    }
    const std::optional<double> &operator[](const Measure which) const
    {
      return measures[static_cast<int>(which)];
    }
  };

  /// Whether a true residual is so far above that of a recurrence that it has met its floor.
  inline bool fell_short(const double true_norm, const double by_recurrence)
  {
    return true_norm > 2 * by_recurrence;
  }

  /// The first is of the guess, and each further one of a step.
  using Records = std::vector<Record>;

  /// When the loop is done.
  struct Goal
  {
    struct Residual
    {
      double relative, absolute;
      double reference; ///< The larger of ‖b‖ and the first residual.
      std::optional<double> reference_over_nu = std::nullopt; ///< If ν varies.

      double required() const { return std::max(relative * reference, absolute); }
    };

    /// In the maximum norm.
    struct Error
    {
      double enough;         ///< Relative to u.
      double aim;            ///< The same, once a small residual has proved to be too little.
      double absolute = 0;   ///< An error of no interest.
      double least_size = 0; ///< What u counts as at least.
    };

    /// Without it only the size of u is wanted, and r must just rule out an error that is hidden.
    std::optional<Residual> residual;
    Error error;
    Index most_steps;
    Index least_steps = 0;

    /// The least contraction that is believed of a single step.
    double first_ratio = 0;

    /// What is added to |u| in the floor: a constant that was taken out of u, and had rounded it.
    double level = 0;

    /// By what factor ‖r‖ may rise at first without harm.
    double spread = 1;

    /// Whether the problem is so badly scaled that a solve for the error will follow.
    bool will_be_checked = false;
  };
} // namespace SchwarzMG::internal
