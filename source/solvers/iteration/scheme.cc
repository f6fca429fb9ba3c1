#include "solvers/iteration/scheme.h"

namespace SchwarzMG::internal
{
  Scheme::Scheme(System &system, const Settings &settings)
    : system(system), its_plan(system.equation.situation(), settings),
      built_for(system.regular_reaction()), built_for_weak(system.equation.floating().has_weak()),
      outer(make_iteration(system, its_plan, its_plan.method))
  {
  }

  Choices Scheme::describe() const
  {
    Choices choices = its_plan.describe();
    outer->describe(choices);
    return choices;
  }

  Iteration &Scheme::cycle()
  {
    if (its_plan.method != Method::direct)
      return *outer;
    if (!cycle_beside_direct)
      cycle_beside_direct = make_iteration(system, its_plan, Method::multigrid);
    return *cycle_beside_direct;
  }

  void Scheme::rebuild()
  {
    cycle_beside_direct.reset();
    if (its_plan.method == Method::direct)
      return;
    outer.reset();
    built_for = system.regular_reaction();
    built_for_weak = system.equation.floating().has_weak();
    outer = make_iteration(system, its_plan, its_plan.method);
  }

  void Scheme::fall_back()
  {
    its_plan.fall_back();
    system.guards_singular_regions = true;
    rebuild();
  }

  void Scheme::update_reaction()
  {
    if (its_plan.precision == Precision::mixed && !float_has_range(system.matrix.reaction()))
    {
      its_plan.precision = Precision::full;
      rebuild();
    }
    const auto [low, high] = std::minmax({built_for, system.regular_reaction()});
    if ((its_plan.holds_reaction() && high > 1.5 * low) ||
        (its_plan.iterates_in_float() && built_for_weak != system.equation.floating().has_weak()))
      rebuild();
    outer->update_reaction();
    if (cycle_beside_direct)
      cycle_beside_direct->update_reaction();
  }
} // namespace SchwarzMG::internal
