#include "multigrid/cycle.h"

#include "kernels/simd/flush_subnormals.h"
#include "kernels/simd/vector_operations.h"

namespace SchwarzMG::internal
{
  template <typename Number>
  Cycle<Number>::Cycle(const LaplaceOperator<double> &top, const double reaction,
                       const CyclePlan &plan, Profile &profile)
    : profile(profile), levels(plan.levels.size())
  {
    const auto penalty_of = [](const LevelPlan &level)
    { return level.element.degree * (level.element.degree + 1.); };
    std::optional<Coefficients<double>> coefficients = top.coefficients;
    levels.back().space = &top.space;
    for (Index l = n_levels() - 1; l > 0; --l)
    {
      Level &level = levels[l];
      const LevelPlan &below = plan.levels[l - 1];
      levels[l - 1].space = &levels[l - 1].own_space.emplace(
        top.space.mesh, top.space.units, below.element, below.margins(),
        std::pow(penalty_of(plan.levels.back()) / penalty_of(below), plan.theta));
      level.matrix.emplace(space(l), rounded<Number>(coefficients), reaction);
      level.smoother.emplace(*level.matrix, coefficients, plan.levels[l].overlap, plan.smoother);
      level.transfer = Transfer<Number>::create(space(l), space(l - 1));
      level.r = Field<Number>(space(l).usage);
      level.pre_steps = plan.levels[l].pre_smoothing_steps;
      level.post_steps = plan.levels[l].post_smoothing_steps;
      if (coefficients)
        coefficients = coarsen(space(l), *coefficients, space(l - 1),
                               l > 1 ? plan.coarse_nu : CoarseNu::averaged);
    }
    if (plan.vertices != VertexUse::in_double)
      levels[0].matrix.emplace(space(0), rounded<Number>(coefficients), reaction);
    coarse_solver = make_coarse_solver<Number>(
      plan, coarse_matrix.emplace(space(0), coefficients, reaction), levels[0].matrix);
    for (Level &level : levels)
    {
      level.f = Field<Number>(level.space->usage);
      level.u = Field<Number>(level.space->usage);
    }
  }

  template <typename Number>
  void Cycle<Number>::set_reaction(const double value)
  {
    coarse_matrix->set_reaction(value);
    for (Level &level : levels)
    {
      if (level.matrix)
        level.matrix->set_reaction(value);
      if (level.smoother)
        level.smoother->update_reaction();
    }
  }

  template <typename Number>
  void Cycle<Number>::describe(Choices &choices) const
  {
    for (Index l = 1; l < n_levels(); ++l)
    {
      const auto [fitted, steep] = levels[l].smoother->special_cells();
      choices.levels[l].n_fitted_cells = static_cast<std::size_t>(fitted);
      choices.levels[l].n_cells_with_inner_steps = static_cast<std::size_t>(steep);
    }
  }

  template <typename Number>
  Field<Number> &Cycle<Number>::apply()
  {
    const FlushSubnormals flush;
    visit(n_levels() - 1);
    return levels.back().u;
  }

  template <typename Number>
  void Cycle<Number>::solve_coarsest()
  {
    const Profile::Section section(profile, Kernel::coarse_solver, {});
    coarse_solver->solve(u(0), f(0));
  }

  template <typename Number>
  void Cycle<Number>::smooth(const Index l, const Start start, const Phase phase)
  {
    Level &level = levels[l];
    const unsigned int n_steps = phase == Phase::before ? level.pre_steps : level.post_steps;
    if (n_steps == 0 && start == Start::zero)
      u(l).set_zero();
    for (unsigned int step = 0; step < n_steps; ++step)
      level.smoother->step(u(l), f(l), level.r, step == 0 ? start : Start::given, profile);
  }

  template <typename Number>
  void Cycle<Number>::visit(const Index l)
  {
    if (l == 0)
      return solve_coarsest();

    Level &level = levels[l];
    smooth(l, Start::zero, Phase::before);
    if (level.pre_steps > 0)
      profile.measure(Kernel::cycle_operator, level.matrix->work(3),
                      [&] { level.smoother->residual_after_step(level.r, u(l), f(l)); });
    profile.measure(Kernel::transfer, level.transfer->work(1),
                    [&]
                    { level.transfer->restrict(f(l - 1), level.pre_steps > 0 ? level.r : f(l)); });
    visit(l - 1);
    profile.measure(Kernel::transfer, level.transfer->work(2),
                    [&] { level.transfer->prolongate_and_add(u(l), u(l - 1)); });
    smooth(l, Start::given, Phase::after);
    space(l).assert_zeros(u(l), "the correction of a level");
  }

  template class Cycle<float>;
  template class Cycle<double>;
} // namespace SchwarzMG::internal
