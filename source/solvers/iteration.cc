#include "solvers/iteration.h"

#include "direct/direct.h"
#include "kernels/vector_operations.h"
#include "multigrid/cycle.h"

#include <cmath>
#include <utility>

namespace SchwarzMG::internal
{
  namespace
  {
    /// u += factor z. The residual of the result is left to the caller.
    template <typename Number>
    Step add_correction(System &system, const double factor, const Field<Number> &z)
    {
      const Profile::Section section(system.profile, Kernel::vector_updates,
                                     system.pass(16 + sizeof(Number), 4));
      const Number *correction = z.data();
      double *u = system.u.data();
      const Index count = z.size();
      double change = 0;
      double size = 0;
#pragma omp simd reduction(max : change, size)
      for (Index i = 0; i < count; ++i)
      {
        u[i] += factor * correction[i];
        change = max_magnitude(change, factor * correction[i]);
        size = max_magnitude(size, u[i]);
      }
      return {0, change, size};
    }

    /// The direct solver. Further steps are iterative refinement.
    class DirectIteration final : public Iteration
    {
    public:
      explicit DirectIteration(System &system)
        : system(system), solver(system.matrix.space, system.matrix.space.axes)
      {
      }

      void restart(double /*residual_norm*/) override {}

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
          result = add_correction(system, 1, system.r);
        }
        result.residual = system.update_residual();
        return result;
      }

    private:
      void solve(Field<double> &out, const Field<double> &in)
      {
        const Profile::Section section(system.profile, Kernel::direct_solver, solver.work());
        solver.drop_lowest_mode(system.equation.floating().is_nearly_singular());
        solver.solve(out, in, system.matrix.reaction());
      }

      System &system;
      DirectSolver solver;
    };

    /// What MG and MG-CG share: a cycle whose input is the residual, scaled to entries of order 1.
    template <typename Number>
    class CycleIteration : public Iteration
    {
    public:
      CycleIteration(System &system, const Plan &plan)
        : system(system), cycle(system.matrix, reaction(), plan, system.profile)
      {
      }

      void update_reaction() override { cycle.set_reaction(reaction()); }

      void describe(Choices &choices) const override { cycle.describe(choices); }

      void precondition() override
      {
        load_input(system.b, system.norm(system.b));
        assign_scaled(system.u, unit, cycle.apply());
      }

    protected:
      double reaction() const { return system.regular_reaction(); }

      double unit_for(const double norm) const
      {
        return norm > 0 ? norm / std::sqrt(system.matrix.space.n_unknowns()) : 1.;
      }

      void load_input(const Field<double> &residual, const double norm)
      {
        const Profile::Section section(system.profile, Kernel::vector_updates,
                                       system.pass(8 + sizeof(Number), 1));
        unit = unit_for(norm);
        assign_scaled(cycle.input(), 1 / unit, residual);
      }

      System &system;
      Cycle<Number> cycle;
      double unit = 1; ///< The residual is this times the cycle's input.
    };

    /// u += cycle(b - A u)
    template <typename Number>
    class RepeatedCycles final : public CycleIteration<Number>
    {
    public:
      using CycleIteration<Number>::CycleIteration;

      void restart(const double residual_norm) override
      {
        this->system.leave_zero();
        norm = residual_norm;
      }

      Step step() override
      {
        System &system = this->system;
        this->load_input(system.r, norm);
        Step result = add_correction(system, this->unit, this->cycle.apply());
        system.deflate(system.u);
        result.residual = norm = system.update_residual();
        return result;
      }

    private:
      double norm = 0;
    };

    /**
     * The inexact conjugate gradients of Golub and Ye: z = cycle(r), p = z + β p with
     * β = z·(r - r_old) / (z_old·r_old), and α = z·r / (p·A p). Since r - r_old = -α q with q = A
     * p, β = -z·q / (p·q) and no old residual is kept.
     *
     * If the cycle is far from symmetric, z·r can come near zero, and CG would then stall for good.
     * So a guard replaces a short step by the cycle's correction as it is, and starts afresh.
     */
    template <typename Number>
    class ConjugateGradients final : public CycleIteration<Number>
    {
    public:
      ConjugateGradients(System &system, const Plan &plan)
        : CycleIteration<Number>(system, plan), p(system.u.size()), q(p.size()),
          is_guarded(plan.needs_guard())
      {
      }

      bool has_recursive_residual() const override { return true; }

      void restart(const double residual_norm) override
      {
        System &system = this->system;
        this->load_input(system.at_zero ? system.b : system.r, residual_norm);
        norm = residual_norm;
        energy = 0;
      }

      Step step() override
      {
        const Field<Number> &z = this->cycle.apply();
        const bool first = !(energy > 0);
        const double z_dot_r = update_direction(z);
        update_image();
        constexpr double shortest_step = 0.3;
        const double alpha = energy == 0 ? 0. : z_dot_r / energy;
        const bool is_short = is_guarded && energy > 0 && alpha < shortest_step * this->unit;
        if (is_short && !first)
        {
          assign_scaled(p, 1, z);
          update_image();
        }
        Step result = advance(is_short ? this->unit : alpha);
        energy = is_short ? 0 : energy;
        norm = result.residual = this->system.rebalance(result.residual);
        if (this->system.equation.floating().has_weak())
          this->load_input(this->system.r, norm);
        return result;
      }

    private:
      const Communicator &communicator() const { return this->system.matrix.space.communicator(); }

      /// Sets q and the energy of p.
      void update_image()
      {
        System &system = this->system;
        system.deflate(p);
        energy =
          system.profile.measure(Kernel::outer_operator, system.matrix.work(2),
                                 [&] { return communicator().sum(system.matrix.vmult(q, p)); });
      }

      /// Sets p and returns z·r.
      double update_direction(const Field<Number> &z)
      {
        System &system = this->system;
        const bool first = !(energy > 0);
        const Profile::Section section(system.profile, Kernel::vector_updates,
                                       system.pass(3 * sizeof(Number) + (first ? 8 : 24), 6));
        const Number *correction = z.data();
        const Number *input = this->cycle.input().data();
        const double *old_q = q.data();
        const Index size = first ? 0 : z.size();
        double with_r = first ? dot(z, this->cycle.input()) : 0.;
        double with_q = 0;
#pragma omp simd reduction(+ : with_r, with_q)
        for (Index i = 0; i < size; ++i)
        {
          with_r += static_cast<double>(correction[i]) * input[i];
          with_q += correction[i] * old_q[i];
        }
        std::array<double, 2> sums = {with_r, with_q};
        communicator().sum(sums.data(), 2);

        if (first)
          assign_scaled(p, 1, z);
        else
          assign(
            p,
            [beta = -sums[1] / energy](const Number new_z, const double old_p)
            { return new_z + beta * old_p; },
            z, p);
        return this->unit * sums[0];
      }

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
        const double *direction = p.data();
        const double *image = q.data();
        const double *old_r = from_zero ? system.b.data() : system.r.data();
        double *u = system.u.data();
        double *r = system.r.data();
        Number *input = this->cycle.input().data();
        const Index size = p.size();
        double square = 0;
        double longest = 0;
        double largest = 0;
#pragma omp simd reduction(+ : square) reduction(max : longest, largest)
        for (Index i = 0; i < size; ++i)
        {
          const double residual = old_r[i] - alpha * image[i];
          const double old_u = u[i];
          u[i] = (from_zero ? 0. : old_u) + alpha * direction[i];
          r[i] = residual;
          input[i] = static_cast<Number>(scale * residual);
          square += residual * residual;
          longest = max_magnitude(longest, direction[i]);
          largest = max_magnitude(largest, u[i]);
        }
        return {std::sqrt(communicator().sum(square)),
                std::max(std::abs(alpha), full_step) * longest, largest};
      }

      Field<double> p, q;
      bool is_guarded;
      double energy = 0; ///< p·q, or 0 before the first step.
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
    if (method == Method::multigrid)
      return make_in_precision<RepeatedCycles>(system, plan);
    return make_in_precision<ConjugateGradients>(system, plan);
  }
} // namespace SchwarzMG::internal
