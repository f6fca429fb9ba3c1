#include "multigrid/coarse_solver.h"

#include "direct/direct.h"
#include "discretization/diagonal.h"
#include "discretization/floating_modes.h"
#include "discretization/layers.h"
#include "kernels/vector_operations.h"
#include "multigrid/amg.h"

#include <utility>

namespace SchwarzMG::internal
{
  namespace
  {
    /// Projects right-hand sides off the null space of an operator, whose λ may change.
    class Projection
    {
    public:
      explicit Projection(const LaplaceOperator<double> &matrix) : matrix(matrix) {}

      void operator()(Field<double> &b)
      {
        const Space &space = matrix.space;
        if (matrix.coefficients != nullptr)
        {
          if (!modes ||
              std::exchange(has_reaction, matrix.reaction() > 0) != (matrix.reaction() > 0))
            modes.emplace(matrix, *matrix.coefficients->boundary, 0);
          if (!modes->is_empty())
            modes->balance(b);
        }
        else if (matrix.reaction() == 0 && space.is_singular())
        {
          double sum = 0;
          space.for_each_node([&](const Index i, double) { sum += b[i]; });
          const double mean = space.communicator().sum(sum) / space.n_unknowns();
          space.for_each_node([&](const Index i, double) { b[i] -= mean; });
        }
      }

    private:
      const LaplaceOperator<double> &matrix;
      bool has_reaction = matrix.reaction() > 0;
      std::optional<FloatingModes> modes;
    };

    class Direct final : public CoarseLevelSolver
    {
    public:
      explicit Direct(const LaplaceOperator<double> &matrix)
        : matrix(matrix), solver(matrix.space, matrix.space.axes)
      {
      }

      void solve(Field<double> &u, Field<double> &b) override
      {
        project(b);
        solver.solve(u, b, matrix.reaction());
      }

    private:
      const LaplaceOperator<double> &matrix;
      DirectSolver solver;
      Projection project{matrix};
    };

    /// Fast diagonalization for a medium in layers. It is exact but for Robin walls along them.
    class Layered
    {
    public:
      Layered(const LaplaceOperator<double> &matrix, const int d)
        : solver(matrix.space,
                 layered_axes(matrix.space, *matrix.coefficients, d, matrix.reaction()))
      {
      }

      void vmult(Field<double> &z, const Field<double> &r) { solver.solve(z, r, 0); }

    private:
      DirectSolver solver;
    };

    class Jacobi
    {
    public:
      explicit Jacobi(const LaplaceOperator<double> &matrix)
        : matrix(matrix), reaction(matrix.reaction()), inverse(Diagonal(matrix).inverse())
      {
      }

      void vmult(Field<double> &z, const Field<double> &r)
      {
        if (std::exchange(reaction, matrix.reaction()) != matrix.reaction())
          inverse = Diagonal(matrix).inverse();
        assign(z, std::multiplies<>(), inverse, r);
      }

    private:
      const LaplaceOperator<double> &matrix;
      double reaction;
      Field<double> inverse;
    };

    /// Preconditioned conjugate gradients, until the residual has fallen by `reduction` in the
    /// preconditioner's norm, which weighs a region of small ν as much as any other.
    template <typename Preconditioner>
    class Iterative final : public CoarseLevelSolver
    {
    public:
      template <typename... Arguments>
      Iterative(LaplaceOperator<double> &matrix, const double reduction, const Index most_steps,
                const Arguments &...arguments)
        : matrix(matrix), preconditioner(matrix, arguments...), reduction(reduction),
          most_steps(most_steps), z(matrix.space.layout.size), p(z.size()), q(z.size())
      {
      }

      void solve(Field<double> &u, Field<double> &r) override
      {
        const Communicator &communicator = matrix.space.communicator();
        u.set_zero();
        double first = 0;
        double previous = 0;
        for (Index step = 0; step < most_steps; ++step)
        {
          project(r);
          preconditioner.vmult(z, r);
          const double current = communicator.sum(dot(z, r));
          first = step == 0 ? current : first;
          const double beta = step == 0 ? 0. : current / previous;
          assign(
            p,
            [beta](const double new_z, const double old_p)
            { return beta == 0 ? new_z : new_z + beta * old_p; },
            z, p);
          const double energy = communicator.sum(matrix.vmult(q, p));
          if (!(current > 0 && energy > 0))
            break;
          add_scaled(u, current / energy, p);

          // The next value is known only after another preconditioner step, so it is extrapolated.
          if (step > 0 && current * std::min(beta, 1.) <= reduction * reduction * first)
            break;
          add_scaled(r, -current / energy, q);
          previous = current;
        }
      }

    private:
      LaplaceOperator<double> &matrix;
      Preconditioner preconditioner;
      double reduction;
      Index most_steps;
      Field<double> z, p, q;
      Projection project{matrix};
    };
  } // namespace

  std::unique_ptr<CoarseLevelSolver> make_coarse_solver(const CyclePlan &plan,
                                                        LaplaceOperator<double> &matrix)
  {
    const CoarseSolver kind = plan.coarse_solver;
    if (kind == CoarseSolver::direct && matrix.coefficients != nullptr)
      return std::make_unique<Iterative<Layered>>(matrix, 1e-3, 100, *plan.smoother.layer_axis);
    if (kind == CoarseSolver::direct)
      return std::make_unique<Direct>(matrix);
    if (kind == CoarseSolver::amg)
      return std::make_unique<Iterative<AlgebraicMultigrid>>(matrix, plan.amg_reduction, 50);
    return std::make_unique<Iterative<Jacobi>>(matrix, 1e-6, 10000);
  }
} // namespace SchwarzMG::internal
