#include "multigrid/cycle.h"

#include "kernels/flush_subnormals.h"
#include "kernels/vector_operations.h"

namespace SchwarzMG::internal
{
  namespace
  {
    /**
     * With the penalty of its own degree, a coarse level overcorrects the jumps of u. The smoother
     * undoes that, except where ν jumps. Then all levels keep the finest penalty, as Galerkin
     * products would.
     */
    double penalty_scale(const LaplaceOperator<double> &top, const Element &coarse)
    {
      const auto penalty_of = [](const Element &element)
      { return element.degree * (element.degree + 1.); };
      const bool nu_jumps = top.nu != nullptr && top.nu->largest_jump > 3;
      return nu_jumps ? penalty_of(top.space.reference.element) / penalty_of(coarse) : 1.;
    }
  } // namespace

  template <typename Number>
  Cycle<Number>::Smoothing::Smoothing(const Space &space, const Diffusivity<double> *exact_nu,
                                      const Space &coarser, const LevelPlan &plan,
                                      const Weight weight)
    : nu(exact_nu == nullptr ? std::nullopt
                             : std::optional(Diffusivity<Number>::copy_of(*exact_nu))),
      matrix(space, nu ? &*nu : nullptr, 0), smoother(space, exact_nu, plan.overlap, weight),
      transfer(space, coarser), r(space.layout.size), pre_steps(plan.pre_smoothing_steps),
      post_steps(plan.post_smoothing_steps)
  {
  }

  template <typename Number>
  Cycle<Number>::Cycle(const LaplaceOperator<double> &top, const Plan &plan, Profile &profile)
    : profile(profile), levels(plan.levels.size())
  {
    std::generate(levels.begin(), levels.end(), std::make_unique<Level>);
    const Space *space = &top.space;
    const Diffusivity<double> *nu = top.nu;
    for (Index l = length(levels) - 1; l >= 0; --l)
    {
      levels[l]->f = Field<Number>(space->layout.size);
      levels[l]->u = Field<Number>(space->layout.size);
      if (l == 0)
        break;
      const Space &coarser = levels[l - 1]->space.emplace(
        space->domain, plan.levels[l - 1].element, plan.levels[l - 1].margins(),
        penalty_scale(top, plan.levels[l - 1].element));
      levels[l]->smoothing.emplace(*space, nu, coarser, plan.levels[l], plan.weight);
      if (nu != nullptr)
        nu = &coarse_nu.emplace(coarsen_diffusivity(*space, *nu, coarser));
      space = &coarser;
    }

    coarse_matrix.emplace(*space, nu, top.reaction());
    coarse_solver = make_coarse_solver(plan.coarse_solver, *coarse_matrix);
    coarse_f = Field<double>(space->layout.size);
    coarse_u = Field<double>(space->layout.size);
    set_reaction(top.reaction());
  }

  template <typename Number>
  void Cycle<Number>::set_reaction(const double value)
  {
    coarse_matrix->set_reaction(value);
    for (const auto &level : levels)
      if (level->smoothing)
      {
        level->smoothing->matrix.set_reaction(value);
        level->smoothing->smoother.set_reaction(value);
      }
  }

  template <typename Number>
  const Field<Number> &Cycle<Number>::apply()
  {
    const FlushSubnormals flush;
    visit(length(levels) - 1);
    return levels.back()->u;
  }

  template <typename Number>
  void Cycle<Number>::update_residual(Level &level)
  {
    Smoothing &s = *level.smoothing;
    profile.measure(Kernel::cycle_operator, s.matrix.work(3),
                    [&] { s.matrix.residual(s.r, level.u, level.f); });
  }

  template <typename Number>
  void Cycle<Number>::smooth(Level &level, const bool from_zero)
  {
    Smoothing &s = *level.smoothing;
    if (!from_zero)
      update_residual(level);
    profile.measure(Kernel::smoother, s.smoother.work(from_zero),
                    [&] { s.smoother.apply(level.u, from_zero ? level.f : s.r, s.r, from_zero); });
  }

  template <typename Number>
  void Cycle<Number>::visit(const Index l)
  {
    Level &level = *levels[l];
    if (l == 0)
    {
      const Profile::Section section(profile, Kernel::coarse_solver, {});
      assign_scaled(coarse_f, 1, level.f);
      coarse_solver->solve(coarse_u, coarse_f);
      assign_scaled(level.u, 1, coarse_u);
      return;
    }

    Smoothing &s = *level.smoothing;
    Level &coarser = *levels[l - 1];
    for (unsigned int step = 0; step < s.pre_steps; ++step)
      smooth(level, step == 0);
    if (s.pre_steps > 0)
      update_residual(level);
    else
      level.u.set_zero();

    profile.measure(Kernel::transfer, s.transfer.work(1),
                    [&] { s.transfer.restrict(coarser.f, s.pre_steps > 0 ? s.r : level.f); });
    visit(l - 1);
    profile.measure(Kernel::transfer, s.transfer.work(2),
                    [&] { s.transfer.prolongate_and_add(level.u, coarser.u); });

    for (unsigned int step = 0; step < s.post_steps; ++step)
      smooth(level, false);
  }

  template class Cycle<float>;
  template class Cycle<double>;
} // namespace SchwarzMG::internal
