#include "solvers/iteration/loop.h"

#include <limits>

namespace SchwarzMG::internal
{
  namespace
  {
    double take(const Measure measure, const Iterate &x, const Goal &goal, const Records &records,
                const ErrorBounds &bounds)
    {
      if (measure == Measure::norm_over_nu)
        return x.norm_over_nu(x.residual());
      if (measure == Measure::hidden_error)
        return bounds.of_rough_modes(x.residual_density());
      if (x.at_zero)
        return 0;

      // The round-off in Σ b of a floating region cannot be solved for, and spreads over all of it.
      const bool over_nu = measure == Measure::floor_over_nu;
      const double load = goal.residual ? goal.residual->reference : records[0].norm;
      const double imbalance =
        x.fine->floating().is_empty() ? 0 : load / (over_nu ? x.fine->least_nu() : 1.);

      // Where only the size of u is wanted, its small entries need no more digits than the largest.
      return x.rounding(goal.residual ? goal.level : records.back().size, over_nu) +
             std::numeric_limits<double>::epsilon() * imbalance;
    }
  } // namespace

  LoopResult iterate(Iterate &x, const Record &first, const Goal &goal, CurrentMethod &method,
                     const ErrorBounds &bounds, const Listener &listener)
  {
    Records records = {first};
    x.best_norm = HUGE_VAL;
    const Space &space = x.fine->space();
    space.assert_zeros(x.b, "b");
    const auto decide = [&]
    {
      Verdict verdict = judge(goal, records);
      for (; verdict.needs; verdict = judge(goal, records))
        records.back()[*verdict.needs] = take(*verdict.needs, x, goal, records, bounds);
      return verdict;
    };

    Verdict verdict = decide();
    std::optional<Outcome> outcome = verdict.success;
    Index first_of_method = 0;
    for (bool restarts = true; !outcome && length(records) <= goal.most_steps;)
    {
      Iteration &iteration = method.iteration();
      if (restarts)
        iteration.restart(x, records.back().norm,
                          goal.residual ? goal.residual->required() : HUGE_VAL);
      const bool is_twin = method.plan().method == Method::low_order_cg;
      const Step step = iteration.step(x);
      space.assert_zeros(x.u, "u");

      std::array<double, 2> maxima = {step.change, step.size};
      x.fine->communicator().max(maxima.data(), length(maxima));
      records.push_back({step.residual, maxima[0], maxima[1], step.fell_short, is_twin});

      verdict = decide();
      const Index steps_left = goal.most_steps + 1 - length(records);
      const Outlook outlook = assess(goal, records, first_of_method);
      const std::optional<Change> change =
        verdict.success ? std::nullopt : method.reconsider(outlook, steps_left);

      // Only the true residual may end the loop, or be handed to another method.
      restarts = verdict.success || outlook.failure || change || steps_left == 0;
      if (const std::optional<double> norm = restarts ? iteration.settle(x) : std::nullopt)
      {
        records.back() = {*norm, maxima[0], maxima[1], fell_short(*norm, step.residual), is_twin};
        verdict = decide();
      }
      outcome = verdict.success;
      const bool is_lost = !std::isfinite(records.back().norm);
      if (!outcome && (change || is_lost))
      {
        const double norm = x.salvage();
        records.back() = {norm, HUGE_VAL, x.size()};
      }
      listener.step(records.back().norm);

      if (!outcome && change)
      {
        listener.change(*change);
        method.change(change->to);
        first_of_method = length(records) - 1;
      }
      else if (!outcome && outlook.failure)
      {
        // If just the estimate of the error is in doubt, the caller makes sure of it.
        outcome = goal.residual && verdict.unmet == Criterion::error ? Outcome::converged
                                                                     : *outlook.failure;
        if (is_lost)
          method.rebuild();
      }
    }
    x.best = {};
    const double error = estimate_error(goal, records);
    return {outcome.value_or(Outcome::iteration_limit), verdict.unmet, std::move(records), error};
  }
} // namespace SchwarzMG::internal
