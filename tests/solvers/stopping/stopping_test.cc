// The rules that end a solve or change its course, on records that are made up.

#include "solvers/planning/change_of_course.h"

#include <gtest/gtest.h>

namespace SchwarzMG::tests
{
  using namespace internal;

  namespace
  {
    const Goal ten_orders{Goal::Residual{1e-10, 0, 1}, {1e-7, 1e-9}, 200};

    /// The residual starts at 1, and the corrections at `change`. Both fall by `ratio` per step.
    Records geometric(const double ratio, const int n_steps, const double change = 1)
    {
      Records records = {{1}};
      for (int step = 1; step <= n_steps; ++step)
        records.push_back({std::pow(ratio, step), change * std::pow(ratio, step - 1), 1});
      return records;
    }

    ProblemTraits rough_cubes(const double stretch = 1, const double in_cell = 1)
    {
      ProblemTraits traits{Grid(Box<3>::uniform({}, {1, 1, stretch}, {8, 8, 8})), {}, {3}, 1, 1e3};
      traits.roughness = Roughness{in_cell, 1e3, false, 1};
      return traits;
    }

    std::optional<Remedy> remedy_for(const Records &records, const Settings &settings = {},
                                     const ProblemTraits &traits = rough_cubes())
    {
      const auto change = change_after_step(traits, Plan(traits, settings),
                                            assess(ten_orders, records, 0), 201 - length(records));
      return change ? std::optional(change->to) : std::nullopt;
    }
  } // namespace

  TEST(Stopping, EstimatesTheRestOfAGeometricSeries)
  {
    EXPECT_EQ(estimate_error(ten_orders, geometric(0.5, 0)), HUGE_VAL);
    EXPECT_DOUBLE_EQ(estimate_error(ten_orders, geometric(0.5, 4)), 0.125);
    EXPECT_DOUBLE_EQ(estimate_error(ten_orders, geometric(1, 4)), 9);
  }

  TEST(Stopping, NeedsBothTheResidualAndTheError)
  {
    EXPECT_FALSE(judge(ten_orders, geometric(0.01, 4)).success);
    EXPECT_EQ(judge(ten_orders, geometric(0.02, 6)).success, Outcome::converged);
    const Verdict misled = judge(ten_orders, geometric(0.02, 6, 1e4));
    EXPECT_FALSE(misled.success);
    EXPECT_EQ(misled.unmet, Criterion::error);

    // Having been misled once, it aims lower.
    EXPECT_FALSE(judge(ten_orders, geometric(0.02, 7, 1e4)).success);
    EXPECT_TRUE(judge(ten_orders, geometric(0.02, 8, 1e4)).success);
  }

  TEST(Stopping, AsksForAMeasureOnlyWhereItDecides)
  {
    Goal goal = ten_orders;
    goal.residual->reference_over_nu = 1;
    EXPECT_FALSE(judge(goal, geometric(0.02, 3)).needs);
    Records records = geometric(0.02, 6);
    EXPECT_EQ(judge(goal, records).needs, Measure::norm_over_nu);
    records.back()[Measure::norm_over_nu] = 1e-6;
    EXPECT_EQ(judge(goal, records).unmet, Criterion::residual_over_nu);
    records.back()[Measure::norm_over_nu] = 1e-11;
    EXPECT_EQ(judge(goal, records).success, Outcome::converged);
  }

  TEST(Stopping, ASlowStepNearTheFloorEndsASolve)
  {
    Records records = geometric(0.02, 5);
    records.push_back({0.9 * records.back().norm, 1e-9, 1});
    EXPECT_EQ(judge(ten_orders, records).needs, Measure::floor);
    records.back()[Measure::floor] = records.back().norm / 4;
    EXPECT_EQ(judge(ten_orders, records).success, Outcome::round_off_floor);
    records.back()[Measure::floor] = records.back().norm / 100;
    EXPECT_FALSE(judge(ten_orders, records).success);
  }

  TEST(Stopping, OnlyTheTwinNeedNotRuleOutAHiddenError)
  {
    const Goal size_alone{std::nullopt, {0.1, 0.1}, 50, 1};
    Records records = geometric(0.02, 2);
    records.back()[Measure::hidden_error] = 100;
    EXPECT_FALSE(judge(size_alone, records).success);
    records.back().sees_all_modes = true;
    EXPECT_TRUE(judge(size_alone, records).success);
  }

  TEST(Course, TheOutlookHasTheRateAndTheWayToGo)
  {
    const Outlook outlook = assess(ten_orders, geometric(0.5, 10), 0);
    EXPECT_NEAR(outlook.rate.value_or(0), std::log10(2), 1e-12);
    EXPECT_NEAR(outlook.orders_to_go, 10 - 10 * std::log10(2), 1e-12);
    EXPECT_FALSE(outlook.failure);
    EXPECT_EQ(assess(ten_orders, geometric(1e3, 3), 0).failure, Outcome::diverged);
    EXPECT_EQ(assess(ten_orders, geometric(0.999, 60), 0).failure, Outcome::stalled);
    EXPECT_FALSE(assess(ten_orders, geometric(0.999, 60), 30).failure);
  }

  TEST(Course, AutoLeavesACycleThatIsSlowerThanTheTwin)
  {
    EXPECT_FALSE(remedy_for(geometric(0.5, 10)));
    EXPECT_FALSE(remedy_for(geometric(0.5, 30)));
    EXPECT_EQ(remedy_for(geometric(0.95, 8)), Remedy::low_order_cg);
    EXPECT_EQ(remedy_for(geometric(1e3, 3)), Remedy::low_order_cg);

    // This cycle is cheaper, but too long to be trusted.
    EXPECT_FALSE(remedy_for(geometric(0.75, 19)));
    EXPECT_EQ(remedy_for(geometric(0.75, 20)), Remedy::low_order_cg);

    // The twin is no help with a jump inside cells.
    EXPECT_FALSE(remedy_for(geometric(0.75, 20), {}, rough_cubes(1, 1e3)));
  }

  TEST(Course, ACycleThatWasAskedForIsLeftOnlyIfItWouldFail)
  {
    Settings settings;
    settings.method = Method::multigrid_cg;
    EXPECT_FALSE(remedy_for(geometric(0.75, 20), settings));
    EXPECT_EQ(remedy_for(geometric(0.95, 20), settings), Remedy::low_order_cg);

    settings.multigrid.overlap = Overlap::relative;
    EXPECT_EQ(remedy_for(geometric(0.95, 20), settings), Remedy::double_precision);
    settings.precision = Precision::full;
    EXPECT_FALSE(remedy_for(geometric(0.95, 20), settings));
    EXPECT_FALSE(remedy_for(geometric(1e3, 3), settings));
  }

  TEST(Course, StartsWithTheTwinOnNeedlesButNotOnPlates)
  {
    const auto starts = [](const ProblemTraits &traits, const Settings &settings = {})
    { return change_at_start(traits, Plan(traits, settings)).has_value(); };
    EXPECT_TRUE(starts(rough_cubes(100)));
    EXPECT_FALSE(starts(rough_cubes(10)));
    EXPECT_FALSE(starts(rough_cubes(0.01)));
    Settings settings;
    settings.multigrid.post_smoothing_steps = 2;
    EXPECT_FALSE(starts(rough_cubes(100), settings));
  }
} // namespace SchwarzMG::tests
