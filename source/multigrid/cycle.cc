#include "multigrid/cycle.h"

#include "kernels/simd/flush_subnormals.h"
#include "kernels/simd/vector_operations.h"

namespace SchwarzMG::internal
{
  namespace
  {
    template <typename Number>
    std::optional<Coefficients<Number>> rounded_coefficients(const Level &level)
    {
      if (level.coefficients() == nullptr)
        return std::nullopt;
      return rounded<Number>(*level.coefficients());
    }
  } // namespace

  template <typename Number>
  Cycle<Number>::Upper::Upper(const Level &level, const Level &coarser, const double reaction,
                              const LevelPlan &plan, const SmootherPlan &smoother_plan)
    : coefficients(rounded_coefficients<Number>(level)),
      matrix(level.space(), coefficients ? &*coefficients : nullptr, reaction),
      smoother(matrix, level.coefficients(), plan.overlap, smoother_plan),
      transfer(Transfer<Number>::create(level.space(), coarser.space())),
      r(level.space().layout.size), pre_steps(plan.pre_smoothing_steps),
      post_steps(plan.post_smoothing_steps)
  {
  }

  template <typename Number>
  Cycle<Number>::Cycle(const LaplaceOperator<double> &top, const double reaction,
                       const CyclePlan &plan, Profile &profile)
    : profile(profile), levels(make_levels(top, plan)),
      coarse_matrix(levels[0].space(), levels[0].coefficients(), reaction),
      coarse_solver(make_coarse_solver<Number>(plan, coarse_matrix))
  {
    for (Index l = 0; l < n_levels(); ++l)
    {
      upper.push_back(l == 0 ? nullptr
                             : std::make_unique<Upper>(levels[l], levels[l - 1], reaction,
                                                       plan.levels[l], plan.smoother));
      arrays.push_back({Field<Number>(space(l).layout.size), Field<Number>(space(l).layout.size)});
    }
  }

  template <typename Number>
  void Cycle<Number>::set_reaction(const double value)
  {
    coarse_matrix.set_reaction(value);
    for (Index l = 1; l < n_levels(); ++l)
    {
      upper[l]->matrix.set_reaction(value);
      upper[l]->smoother.update_reaction();
    }
  }

  template <typename Number>
  void Cycle<Number>::describe(Choices &choices) const
  {
    for (Index l = 1; l < n_levels(); ++l)
    {
      const auto [fitted, steep] = upper[l]->smoother.special_cells();
      choices.levels[l].n_fitted_cells = static_cast<std::size_t>(fitted);
      choices.levels[l].n_cells_with_inner_steps = static_cast<std::size_t>(steep);
    }
  }

  template <typename Number>
  const Field<Number> &Cycle<Number>::apply()
  {
    const FlushSubnormals flush;
    visit(n_levels() - 1);
    return arrays.back().u;
  }

  template <typename Number>
  void Cycle<Number>::solve_coarsest()
  {
    const Profile::Section section(profile, Kernel::coarse_solver, {});
    coarse_solver->solve(u(0), f(0));
  }

  template <typename Number>
  void Cycle<Number>::smooth(const Index l, const typename Smoother<Number>::Start start,
                             const typename Smoother<Number>::Phase phase)
  {
    using Start = typename Smoother<Number>::Start;
    Upper &level = *upper[l];
    const unsigned int n_steps =
      phase == Smoother<Number>::Phase::before ? level.pre_steps : level.post_steps;
    if (n_steps == 0 && start == Start::zero)
      u(l).set_zero();
    for (unsigned int step = 0; step < n_steps; ++step)
      level.smoother.step(u(l), f(l), level.r, step == 0 ? start : Start::given, phase, profile);
  }

  template <typename Number>
  void Cycle<Number>::visit(const Index l)
  {
    if (l == 0)
      return solve_coarsest();

    Upper &level = *upper[l];
    smooth(l, Smoother<Number>::Start::zero, Smoother<Number>::Phase::before);
    if (level.pre_steps > 0)
      profile.measure(Kernel::cycle_operator, level.matrix.work(3),
                      [&] { level.matrix.residual(level.r, u(l), f(l)); });
    profile.measure(Kernel::transfer, level.transfer->work(1),
                    [&]
                    { level.transfer->restrict(f(l - 1), level.pre_steps > 0 ? level.r : f(l)); });
    visit(l - 1);
    profile.measure(Kernel::transfer, level.transfer->work(2),
                    [&] { level.transfer->prolongate_and_add(u(l), u(l - 1)); });
    smooth(l, Smoother<Number>::Start::given, Smoother<Number>::Phase::after);
  }

  template class Cycle<float>;
  template class Cycle<double>;
} // namespace SchwarzMG::internal
