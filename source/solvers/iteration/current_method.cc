#include "solvers/iteration/current_method.h"

#include "base/mpi_start.h"
#include "solvers/planning/change_of_course.h"
#include "solvers/planning/memory_model.h"

namespace SchwarzMG::internal
{
  CurrentMethod::CurrentMethod(FineOperator &fine, const Settings &settings)
    : fine(fine), its_plan(fine.traits(), settings)
  {
    // Without MPI the twin has no BoomerAMG, and the cost model does not hold.
    if (!mpi_is_available())
      its_plan.twin_policy = std::min(its_plan.twin_policy, TwinPolicy::last_resort);
    if (const auto first = change_at_start(fine.traits(), its_plan); first && can_afford(*first))
    {
      unreported.push_back(*first);
      change(first->to);
    }
    else
      rebuild();
  }

  Choices CurrentMethod::describe() const
  {
    Choices choices = its_plan.describe();

    outer->describe(choices);
    return choices;
  }

  Iteration &CurrentMethod::cycle()
  {
    if (its_plan.method != Method::direct)
      return *outer;
    if (!cycle_beside_direct)
      cycle_beside_direct = make_iteration(fine, its_plan, Method::multigrid);
    return *cycle_beside_direct;
  }

  bool CurrentMethod::can_afford(const Change &change)
  {
    const auto obstacle =
      change.to == Remedy::low_order_cg ? twin_obstacle(fine.space()) : std::nullopt;
    if (!obstacle)
      return true;
    its_plan.twin_policy = TwinPolicy::never;
    warnings.push_back(change.reason + " " + *obstacle + " So the solver stays with the cycle.");
    return false;
  }

  std::optional<Change> CurrentMethod::reconsider(const Outlook &outlook, const Index steps_left)
  {
    const auto wanted = change_after_step(fine.traits(), its_plan, outlook, steps_left);
    return wanted && can_afford(*wanted) ? wanted : std::nullopt;
  }

  void CurrentMethod::change(const Remedy remedy)
  {
    if (remedy == Remedy::low_order_cg)
      its_plan.method = Method::low_order_cg;
    else
      its_plan.precision = Precision::full;
    rebuild();
  }

  void CurrentMethod::rebuild()
  {
    cycle_beside_direct.reset();
    outer.reset();
    built_for = fine.regular_reaction();
    built_for_weak = fine.floating().has_weak();
    outer = make_iteration(fine, its_plan, its_plan.method);
  }

  void CurrentMethod::update_reaction()
  {
    // Matrices that hold λ serve within this factor of it, at the cost of a step or two.
    constexpr double stale_reaction = 1.5;
    const auto [low, high] = std::minmax({built_for, fine.regular_reaction()});
    if (its_plan.precision == Precision::mixed && !float_has_range(fine.matrix().reaction()))
    {
      its_plan.precision = Precision::full;
      if (its_plan.has_cycle())
        unreported.push_back(
          {0, Remedy::double_precision, "The reaction is beyond the range of float."});
      rebuild();
    }
    else if (its_plan.method != Method::direct &&
             ((its_plan.holds_reaction() && high > stale_reaction * low) ||
              built_for_weak != fine.floating().has_weak()))
      rebuild();
    outer->update_reaction();
    if (cycle_beside_direct)
      cycle_beside_direct->update_reaction();
  }
} // namespace SchwarzMG::internal
