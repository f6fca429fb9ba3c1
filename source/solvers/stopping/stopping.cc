#include "solvers/stopping/stopping.h"

namespace SchwarzMG::internal
{
  namespace
  {
    struct StoppingThresholds
    {
      /// A step that leaves more of ‖r‖ is slow. Good cycles leave under 0.1, and the floor
      /// about 1.
      static constexpr double slow_ratio = 0.3;

      /// The floor is only an estimate. A slow step ends a solve within this factor of it, and a
      /// fast one, which still pays, only well below it. A tolerance of 1e-25 sets both.
      static constexpr double floor_if_slow = 8;
      static constexpr double floor_if_fast = 0.5;

      /// No floor lies above this share of the start without showing as a slow step.
      static constexpr double highest_unseen_floor = 1e-13;

      /// A floor serves for this many steps while ‖r‖ is this far above it. That saves rough media,
      /// whose steps are all slow, a pass per step.
      static constexpr Index floor_lifetime = 8;
      static constexpr double far_above_floor = 1e3;

      /// Below this share of the start, a recurrence for r has lost touch with u.
      static constexpr double exhausted = 1e-14;

      /// A step that gains less counts as gaining this, which keeps the series finite.
      static constexpr double slowest_ratio = 0.9;

      /// The bound on a hidden error overrates it, so it may exceed the allowed error this much.
      static constexpr double hidden_slack = 10;
    };

    using Limits = StoppingThresholds;

    /// Reads the latest record, and notes the first measure that it lacks.
    class Judge
    {
    public:
      Judge(const Goal &goal, const Records &records)
        : goal(goal), records(records), latest(records.back()),
          is_slow(latest.fell_short ||
                  (records.size() > 1 && latest.norm > Limits::slow_ratio * records.end()[-2].norm))
      {
      }

      Verdict by_residual(const Goal::Residual &wanted)
      {
        if (latest.norm <= wanted.absolute)
          return {Outcome::converged};
        const auto outcome = test(latest.norm, wanted.relative, wanted.reference, Measure::floor);
        if (!outcome)
          return {std::nullopt, Criterion::residual};
        if (wanted.reference_over_nu && !test(read(Measure::norm_over_nu), wanted.relative,
                                              *wanted.reference_over_nu, Measure::floor_over_nu))
          return {std::nullopt, Criterion::residual_over_nu};
        if (outcome == Outcome::round_off_floor || records.size() == 1 ||
            latest.norm <= Limits::exhausted * wanted.reference || error_is_small() ||
            is_stuck_at_floor())
          return {outcome};
        return {std::nullopt, Criterion::error};
      }

      Verdict by_size()
      {
        // A mode that the cycle hardly sees makes no correction, so the residual must rule it out.
        const double harmless =
          std::max(Limits::hidden_slack * allowed_error(goal, records),
                   Limits::highest_unseen_floor * records[0][Measure::hidden_error].value_or(0));
        if (error_is_small() && (latest.sees_all_modes || read(Measure::hidden_error) <= harmless ||
                                 is_stuck_at_floor()))
          return {Outcome::converged};
        return {std::nullopt, Criterion::error};
      }

      std::optional<Measure> lacking;

    private:
      double read(const Measure which)
      {
        if (!latest[which] && !lacking)
          lacking = which;
        return latest[which].value_or(HUGE_VAL);
      }

      bool error_is_small() const
      {
        return estimate_error(goal, records) <= allowed_error(goal, records);
      }

      bool is_stuck_at_floor()
      {
        return is_slow && latest.norm <= Limits::floor_if_slow * read(Measure::floor);
      }

      std::optional<Outcome> test(const double norm, const double relative, const double start,
                                  const Measure floor)
      {
        if (norm <= relative * start)
          return Outcome::converged;
        if (!is_slow && norm > Limits::highest_unseen_floor * start)
          return std::nullopt;
        const auto oldest = records.rbegin() + std::min(length(records), Limits::floor_lifetime);
        const auto known =
          std::find_if(records.rbegin(), oldest,
                       [floor](const Record &record) { return record[floor].has_value(); });
        if ((known != oldest && norm > Limits::far_above_floor * *(*known)[floor]) ||
            norm > (is_slow ? Limits::floor_if_slow : Limits::floor_if_fast) * read(floor))
          return std::nullopt;
        return Outcome::round_off_floor;
      }

      const Goal &goal;
      const Records &records;
      const Record &latest;
      const bool is_slow;
    };
  } // namespace

  double estimate_error(const Goal &goal, const Records &records)
  {
    const Record &latest = records.back();
    if (latest.change == 0 || latest.change == HUGE_VAL)
      return latest.change;
    const Record &previous = records.end()[-2];
    const double ratio =
      std::max(latest.norm / previous.norm,
               previous.change == HUGE_VAL ? goal.first_ratio : latest.change / previous.change);
    const double believed = ratio < Limits::slowest_ratio ? ratio : Limits::slowest_ratio;
    return latest.change * believed / (1 - believed);
  }

  double allowed_error(const Goal &goal, const Records &records)
  {
    const bool has_misled =
      goal.residual && records.size() > 2 && records.end()[-2].norm <= goal.residual->required();
    return std::max(goal.error.absolute, (has_misled ? goal.error.aim : goal.error.enough) *
                                           std::max(records.back().size, goal.error.least_size));
  }

  Verdict judge(const Goal &goal, const Records &records)
  {
    if (length(records) <= goal.least_steps || !std::isfinite(records.back().norm))
      return {};
    Judge judge(goal, records);
    Verdict verdict = goal.residual ? judge.by_residual(*goal.residual) : judge.by_size();
    verdict.needs = judge.lacking;
    return verdict;
  }

  double reachable_residual(const Goal::Residual &goal)
  {
    return std::max(goal.required(), Limits::exhausted * goal.reference);
  }
} // namespace SchwarzMG::internal
