#include "solvers/iteration/iteration.h"

#include "direct/direct.h"
#include "solvers/iteration/float_iteration.h"
#include "solvers/iteration/search_direction.h"

#include <cmath>
#include <utility>

namespace SchwarzMG::internal
{
  namespace
  {
    /// The direct solver. Further steps are iterative refinement.
    class DirectIteration final : public Iteration
    {
    public:
      explicit DirectIteration(System &system)
        : system(system),
          solver(DirectSolver<double>::create(system.matrix.space, system.matrix.space.axes))
      {
      }

      void restart(double /*residual_norm*/, double /*goal*/) override {}

      void precondition() override { solve(system.u, system.b); }

      Step step() override
      {
        Step result{};
        if (std::exchange(system.at_zero, false))
        {
          precondition();
          system.deflate(system.u);
          result.change = result.size = system.largest(system.u);
        }
        else
        {
          solve(system.r, system.r);
          system.deflate(system.r);
          const auto [change, size] = system.add_correction(1, system.r);
          result = {0, change, size};
        }
        result.residual = system.update_residual();
        return result;
      }

    private:
      void solve(Field<double> &out, const Field<double> &in)
      {
        const Profile::Section section(system.profile, Kernel::direct_solver, solver->work());
        solver->drop_lowest_mode(system.equation.floating().is_nearly_singular());
        solver->solve(out, in, system.matrix.reaction());
      }

      System &system;
      std::unique_ptr<DirectSolver<double>> solver;
    };

    /// u += cycle(b - A u)
    template <typename Number>
    class RepeatedCycles final : public CycleIteration<Number>
    {
    public:
      using CycleIteration<Number>::CycleIteration;

      void restart(const double residual_norm, double /*goal*/) override
      {
        this->system.leave_zero();
        norm = residual_norm;
      }

      Step step() override
      {
        System &system = this->system;
        this->load_input(system.r, norm);
        const auto [change, size] = system.add_correction(this->unit, this->cycle.apply());
        system.deflate(system.u);
        norm = system.update_residual();
        return {norm, change, size};
      }

    private:
      double norm = 0;
    };

    /// Conjugate gradients in double.
    template <typename Number>
    class ConjugateGradients final : public CycleIteration<Number>
    {
    public:
      ConjugateGradients(System &system, const Plan &plan)
        : CycleIteration<Number>(system, plan), direction(system, system.matrix, plan.needs_guard())
      {
      }

      std::optional<double> settle() override { return this->system.update_residual(); }

      void restart(const double residual_norm, double /*goal*/) override
      {
        System &system = this->system;
        this->load_input(system.at_zero ? system.b : system.r, residual_norm);
        norm = residual_norm;
        direction.forget();
      }

      Step step() override
      {
        const double alpha = direction.update(this->cycle.apply(), this->cycle.input());
        Step result = advance(this->unit * alpha);
        if (result.residual < 1e-6 * norm) // The rest is round-off, and not orthogonal to p.
          direction.forget();
        norm = result.residual = this->system.rebalance(result.residual);
        if (this->system.has_guarded_constants())
          this->load_input(this->system.r, norm);
        return result;
      }

    private:
      /// Updates u, r and the cycle's input in one pass.
      Step advance(const double alpha)
      {
        System &system = this->system;
        const Profile::Section section(system.profile, Kernel::vector_updates,
                                       system.pass(48 + sizeof(Number), 7));
        const bool from_zero = std::exchange(system.at_zero, false);
        const double full_step = this->unit; // A short step does not mean a small error.
        this->unit = this->unit_for(norm);
        const double scale = 1 / this->unit;
        const double *p = direction.p.data();
        const double *q = direction.q.data();
        const double *old_r = from_zero ? system.b.data() : system.r.data();
        double *u = system.u.data();
        double *r = system.r.data();
        Number *input = this->cycle.input().data();
        const Tally<double> found =
          tally(system.u.size(),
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
        return {std::sqrt(system.communicator().sum(found.sum)),
                std::max(std::abs(alpha), full_step) * found.largest, found.other_largest};
      }

      SearchDirection<double, Number> direction;
      double norm = 0;
    };

    template <template <typename> typename Kind>
    std::unique_ptr<Iteration> make_in_precision(System &system, const Plan &plan)
    {
      if (plan.precision == Precision::mixed)
        return std::make_unique<Kind<float>>(system, plan);
      return std::make_unique<Kind<double>>(system, plan);
    }
  } // namespace

  std::unique_ptr<Iteration> make_iteration(System &system, const Plan &plan, const Method method)
  {
    if (method == Method::direct)
      return std::make_unique<DirectIteration>(system);
    if (method == Method::multigrid_cg && plan.iterates_in_float() &&
        !system.has_guarded_constants())
      return make_float_iteration(system, plan);
    if (method == Method::multigrid)
      return make_in_precision<RepeatedCycles>(system, plan);
    return make_in_precision<ConjugateGradients>(system, plan);
  }
} // namespace SchwarzMG::internal
