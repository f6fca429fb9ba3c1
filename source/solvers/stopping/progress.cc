#include "solvers/stopping/progress.h"

namespace SchwarzMG::internal
{
  namespace
  {
    struct ProgressThresholds
    {
      /// A rise of ‖r‖ by this factor, beyond what the scales of the rows explain, is divergence.
      static constexpr double highest_rise = 1e8;

      /// The rate compares two spans of this many steps. In shorter ones, the plateaus of CG on a
      /// checkerboard look like stalls.
      static constexpr Index rate_span = 4;

      /// Two spans of this many steps with a lesser gain are a stall. It is long, since it is
      /// final.
      static constexpr Index stall_span = 30;
      static constexpr double stall_ratio = 0.9;
    };

    /// The least value of the latest `span` records over that of as many before them.
    double ratio_of_spans(const Records &records, const Index span, double Record::*value)
    {
      const auto least = [&](const auto begin)
      {
        return (*std::min_element(begin, begin + span,
                                  [value](const Record &a, const Record &b)
                                  { return a.*value < b.*value; })).*
               value;
      };
      return least(records.end() - span) / least(records.end() - 2 * span);
    }
  } // namespace

  Outlook assess(const Goal &goal, const Records &records, const Index first)
  {
    using Limits = ProgressThresholds;
    const double norm = records.back().norm;
    Outlook outlook{std::nullopt, length(records) - 1 - first};
    if (!(norm <= Limits::highest_rise * goal.spread * records[0].norm) || !std::isfinite(norm))
      outlook.failure = Outcome::diverged;
    else if (outlook.n_steps >= 2 * Limits::stall_span &&
             ratio_of_spans(records, Limits::stall_span, &Record::norm) > Limits::stall_ratio)
      outlook.failure = Outcome::stalled;

    // The residual may rise while the error falls, so the corrections have a say too.
    if (outlook.n_steps >= 2 * Limits::rate_span)
      outlook.rate =
        -std::log10(std::min(ratio_of_spans(records, Limits::rate_span, &Record::norm),
                             ratio_of_spans(records, Limits::rate_span, &Record::change))) /
        Limits::rate_span;
    outlook.orders_to_go =
      std::log10(std::max({10., estimate_error(goal, records) / allowed_error(goal, records),
                           goal.residual ? norm / reachable_residual(*goal.residual) : 0.}));
    if (goal.residual && goal.will_be_checked)
      outlook.orders_to_check =
        std::log10(goal.residual->reference / reachable_residual(*goal.residual));
    return outlook;
  }
} // namespace SchwarzMG::internal
