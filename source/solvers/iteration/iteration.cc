#include "solvers/iteration/iteration.h"

#include "direct/direct.h"
#include "low_order/twin.h"
#include "solvers/iteration/float_iteration.h"
#include "solvers/iteration/search_direction.h"

#include <utility>

namespace SchwarzMG::internal
{
  namespace
  {
    /// The direct solver. Further steps are iterative refinement.
    class DirectIteration final : public Iteration
    {
    public:
      explicit DirectIteration(FineOperator &fine)
        : fine(fine), solver(DirectSolver<double>::create(fine.space(), fine.space().axes))
      {
      }

      void precondition(Iterate &x) override { solve(x.u, x.b); }

      std::array<double, 2> relax(Iterate &x, double /*residual_norm*/) override
      {
        solve(x.r, x.residual());
        return x.add_correction(1, x.r);
      }

      Step step(Iterate &x) override
      {
        if (std::exchange(x.at_zero, false))
        {
          solve(x.u, x.b);
          const double size = x.size();
          return {x.update_residual(), size, size};
        }
        const auto [change, size] = relax(x, 0);
        return {x.update_residual(), change, size};
      }

    private:
      void solve(Field<double> &out, const Field<double> &in)
      {
        solver->drop_lowest_mode(fine.floating().is_nearly_singular());
        fine.profile.measure(Kernel::direct_solver, solver->work(),
                             [&] { solver->solve(out, in, fine.matrix().reaction()); });
        if (fine.floating().has_weak())
          deflate(fine, out);
      }

      FineOperator &fine;
      std::unique_ptr<DirectSolver<double>> solver;
    };

    /// u += cycle(b - A u)
    template <typename Number>
    class RepeatedCycles final : public CycleIteration<Cycle<Number>>
    {
    public:
      using CycleIteration<Cycle<Number>>::CycleIteration;

      void restart(Iterate & /*x*/, const double residual_norm, double /*goal*/) override
      {
        norm = residual_norm;
      }

      Step step(Iterate &x) override
      {
        const auto [change, size] = this->relax(x, norm);
        if (this->fine.floating().has_weak())
          deflate(this->fine, x.u);
        norm = x.update_residual();
        return {norm, change, size};
      }

    private:
      double norm = 0;
    };

    /// The twin in the form of a Cycle. It is made anew for another λ.
    class TwinCycle
    {
    public:
      TwinCycle(const LaplaceOperator<double> &matrix, double /*reaction*/,
                const FloatingModes &floating, Profile &profile)
        : twin(matrix, floating, NodeNumbering(matrix.space)), r(matrix.space.usage), z(r.usage()),
          profile(profile)
      {
      }

      void set_reaction(double /*value*/) {}
      void describe(Choices & /*choices*/) const {}
      Field<double> &input() { return r; }

      const Field<double> &apply()
      {
        profile.measure(Kernel::low_order_twin, {}, [this] { twin.vmult(z, r); });
        return z;
      }

    private:
      Twin twin;
      Field<double> r, z;
      Profile &profile;
    };

    /// Conjugate gradients in double, with a preconditioner in the precision `Number`.
    template <typename Number, typename Preconditioner = Cycle<Number>>
    class ConjugateGradients final : public CycleIteration<Preconditioner>
    {
    public:
      template <typename Argument>
      ConjugateGradients(FineOperator &fine, const Argument &argument,
                         const Precautions &precautions)
        : CycleIteration<Preconditioner>(fine, argument),
          direction(fine, fine.matrix(), precautions), deflates(precautions.deflates)
      {
      }

      std::optional<double> settle(Iterate &x) override
      {
        const double true_norm = x.update_residual();
        return deflates ? x.balance_residual() : true_norm;
      }

      void restart(Iterate &x, const double residual_norm, double /*goal*/) override
      {
        this->load_input(x.residual(), norm = residual_norm);
        direction.forget();
      }

      Step step(Iterate &x) override
      {
        const double alpha = direction.update(this->cycle.apply(), this->cycle.input());
        if (direction.is_uphill)
          x.keep_if_best(norm);
        Step result = advance(x, this->unit * alpha);
        // After a gain like this the rest is round-off, and not orthogonal to p.
        if (constexpr double exact_ratio = 1e-6; result.residual < exact_ratio * norm)
          direction.forget();
        if (deflates)
          this->load_input(x.r, result.residual = x.balance_residual());
        norm = result.residual;
        return result;
      }

    private:
      /// Updates u, r and the cycle's input in one pass.
      Step advance(Iterate &x, const double alpha)
      {
        const auto section = this->fine.time_pass(48 + sizeof(Number), 7);
        const double *old_r = x.residual().data();
        const bool from_zero = std::exchange(x.at_zero, false);
        const double full_step = this->unit; // A short step does not mean a small error.
        this->unit = this->unit_for(norm);
        const double scale = 1 / this->unit;
        const double *p = direction.p.data();
        const double *q = direction.q.data();
        double *u = x.u.data();
        double *r = x.r.data();
        Number *input = this->cycle.input().data();
        const Tally<double> found =
          tally(x.u,
                [=](const Index i)
                {
                  const double residual = old_r[i] - alpha * q[i];
                  const double old_u = u[i];
                  const double along = p[i];
                  const double new_u = (from_zero ? 0. : old_u) + alpha * along;
                  u[i] = new_u;
                  r[i] = residual;
                  input[i] = static_cast<Number>(scale * residual);
                  return Tally<double>{residual * residual, 0, along, new_u};
                });
        return {x.norm(x.r, found.sum), std::max(std::abs(alpha), full_step) * found.largest,
                found.other_largest};
      }

      SearchDirection<double, Number> direction;
      const bool deflates;
      double norm = 0;
    };
  } // namespace

  std::unique_ptr<Iteration> make_iteration(FineOperator &fine, const Plan &plan,
                                            const Method method)
  {
    const bool is_mixed = plan.precision == Precision::mixed;
    const FloatingModes &floating = fine.floating();
    if (method == Method::direct)
      return std::make_unique<DirectIteration>(fine);
    if (method == Method::low_order_cg)
      return std::make_unique<ConjugateGradients<double, TwinCycle>>(
        fine, floating, Precautions{false, !floating.is_empty()});
    if (method == Method::multigrid && is_mixed)
      return std::make_unique<RepeatedCycles<float>>(fine, plan);
    if (method == Method::multigrid)
      return std::make_unique<RepeatedCycles<double>>(fine, plan);
    if (plan.iterates_in_float() && !floating.has_weak())
      return make_float_iteration(fine, plan, {plan.smoother.fits, false});

    // A fit that spans a whole singular region blows up the round-off in its balance.
    const Precautions precautions{
      plan.smoother.fits, floating.has_weak() || (plan.smoother.fits && !floating.is_empty())};
    if (is_mixed)
      return std::make_unique<ConjugateGradients<float>>(fine, plan, precautions);
    return std::make_unique<ConjugateGradients<double>>(fine, plan, precautions);
  }
} // namespace SchwarzMG::internal
