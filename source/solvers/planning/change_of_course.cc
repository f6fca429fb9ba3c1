#include "solvers/planning/change_of_course.h"

#include "base/text.h"
#include "solvers/planning/cost_model.h"

#include <iomanip>

namespace SchwarzMG::internal
{
  namespace
  {
    struct CourseThresholds
    {
      /// Cells that are thin in two directions defeat the columns beyond this aspect ratio, raised
      /// to the degree less 1. Pores on voxels of 1:1:10 at degree 2 set it, and a far field at
      /// degree 3.
      static constexpr double stretch_per_degree = 8;

      /// A cycle that gains fewer orders per step stalls. The paper's slowest cases gain more.
      static constexpr double stalling_rate = 0.044;

      /// A cycle that is forecast to take more steps in all tends to slow down further, so it is
      /// left even if it looks cheaper. A cycle that the caller has asked for gets more.
      static constexpr double most_cycles = 50;
      static constexpr double most_cycles_if_asked = 120;

      /// Such a forecast is believed from this step on. Checkerboards start slowly, and take 26.
      static constexpr Index probation = 20;
    };
  } // namespace

  std::optional<Change> change_at_start(const ProblemTraits &traits, const Plan &plan)
  {
    const double ratio = traits.grid.aspect_ratio();
    if (plan.twin_policy != TwinPolicy::if_cheaper || !plan.has_cycle() || traits.grid.dim < 3 ||
        plan.smoother.n_column_axes() < 2 || traits.roughness->is_steep() ||
        ratio < std::pow(CourseThresholds::stretch_per_degree, traits.element.degree - 1))
      return std::nullopt;
    return Change{0, Remedy::low_order_cg,
                  text("Cells are thin in two directions, with an aspect ratio of ",
                       std::round(ratio), ", and the problem does not separate.")};
  }

  std::optional<Change> change_after_step(const ProblemTraits &traits, const Plan &plan,
                                          const Outlook &outlook, const Index steps_left)
  {
    using Limits = CourseThresholds;
    if (!plan.has_cycle() || steps_left == 0 || !(outlook.failure || outlook.rate))
      return std::nullopt;
    const auto change_to = [&](const Remedy remedy)
    {
      if (outlook.failure == Outcome::diverged || outlook.rate.value_or(0) < -Limits::stalling_rate)
        return Change{0, remedy, "The cycle diverged."};
      if (outlook.failure || *outlook.rate < Limits::stalling_rate)
        return Change{0, remedy, "The cycle stalled."};
      return Change{
        0, remedy,
        text("The cycle gains only ", std::setprecision(2), *outlook.rate, " orders per step.")};
    };

    // Exact subdomains fail through round-off alone. Fits fail by themselves, but beside pieces the
    // twin is slow.
    const bool has_twin = plan.twin_policy != TwinPolicy::never;
    if ((outlook.failure || *outlook.rate < Limits::stalling_rate) &&
        plan.has_automatic_precision && plan.precision == Precision::mixed &&
        !(has_twin && plan.smoother.fits && !traits.has_pieces))
      return change_to(Remedy::double_precision);
    if (!has_twin)
      return std::nullopt;
    if (outlook.failure)
      return change_to(Remedy::low_order_cg);

    // A rate near 0 says little more than that the cycle is slow, since CG has plateaus.
    const double rate = std::max(*outlook.rate, Limits::stalling_rate / 2);
    const double cycles = outlook.orders_to_go / rate;
    const double twin_steps = twin_steps_per_order(traits) * outlook.orders_to_go;
    const bool is_free = plan.twin_policy == TwinPolicy::if_cheaper;
    const double allowed = std::min<double>(
      steps_left, (is_free ? Limits::most_cycles : Limits::most_cycles_if_asked) - outlook.n_steps);
    if ((outlook.n_steps >= Limits::probation && cycles > std::max(allowed, twin_steps)) ||
        (is_free &&
         twin_is_faster(traits, plan, cycles + outlook.orders_to_check / rate, twin_steps)))
      return change_to(Remedy::low_order_cg);
    return std::nullopt;
  }
} // namespace SchwarzMG::internal
