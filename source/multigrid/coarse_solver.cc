#include "multigrid/coarse_solver.h"

#include "direct/direct.h"
#include "discretization/operator/diagonal.h"
#include "discretization/operator/floating_modes.h"
#include "discretization/operator/layers.h"
#include "kernels/simd/vector_operations.h"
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

    class Direct
    {
    public:
      explicit Direct(const LaplaceOperator<double> &matrix)
        : matrix(matrix), solver(DirectSolver<double>::create(matrix.space, matrix.space.axes))
      {
      }

      void solve(Field<double> &u, Field<double> &b)
      {
        project(b);
        solver->solve(u, b, matrix.reaction());
      }

    private:
      const LaplaceOperator<double> &matrix;
      std::unique_ptr<DirectSolver<double>> solver;
      Projection project{matrix};
    };

    /// Fast diagonalization for a medium in layers. It is exact but for Robin walls along them.
    class Layered
    {
    public:
      Layered(const LaplaceOperator<double> &matrix, const int d)
        : solver(DirectSolver<double>::create(
            matrix.space, layered_axes(matrix.space, *matrix.coefficients, d, matrix.reaction())))
      {
      }

      void vmult(Field<double> &z, const Field<double> &r) { solver->solve(z, r, 0); }

    private:
      std::unique_ptr<DirectSolver<double>> solver;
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
    class Iterative
    {
    public:
      template <typename... Arguments>
      Iterative(LaplaceOperator<double> &matrix, const double reduction, const Index most_steps,
                const Arguments &...arguments)
        : matrix(matrix), preconditioner(matrix, arguments...), reduction(reduction),
          most_steps(most_steps), z(matrix.space.layout.size), p(z.size()), q(z.size())
      {
      }

      void solve(Field<double> &u, Field<double> &r)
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

    /// Runs a method in double, on a copy of b that it may overwrite.
    template <typename Number, typename Method>
    class InDouble final : public CoarseLevelSolver<Number>
    {
    public:
      template <typename... Arguments>
      explicit InDouble(LaplaceOperator<double> &matrix, const Arguments &...arguments)
        : method(matrix, arguments...), load(matrix.space.layout.size), solution(load.size())
      {
      }

      void solve(Field<Number> &u, const Field<Number> &b) override
      {
        assign_scaled(load, 1, b);
        method.solve(solution, load);
        assign_scaled(u, 1, solution);
      }

    private:
      Method method;
      Field<double> load, solution;
    };

    class DirectInFloat final : public CoarseLevelSolver<float>
    {
    public:
      explicit DirectInFloat(const LaplaceOperator<double> &matrix)
        : matrix(matrix), solver(DirectSolver<float>::create(matrix.space, matrix.space.axes))
      {
      }

      void solve(Field<float> &u, const Field<float> &b) override
      {
        solver->solve(u, b, matrix.reaction());
      }

    private:
      const LaplaceOperator<double> &matrix;
      std::unique_ptr<DirectSolver<float>> solver;
    };
  } // namespace

  template <typename Number>
  std::unique_ptr<CoarseLevelSolver<Number>> make_coarse_solver(const CyclePlan &plan,
                                                                LaplaceOperator<double> &matrix)
  {
    const CoarseSolver kind = plan.coarse_solver;
    if (kind == CoarseSolver::direct && matrix.coefficients != nullptr)
      return std::make_unique<InDouble<Number, Iterative<Layered>>>(matrix, 1e-3, 100,
                                                                    *plan.smoother.layer_axis);
    if constexpr (std::is_same_v<Number, float>)
      if (kind == CoarseSolver::direct && plan.is_tame)
        return std::make_unique<DirectInFloat>(matrix);
    if (kind == CoarseSolver::direct)
      return std::make_unique<InDouble<Number, Direct>>(matrix);
    if (kind == CoarseSolver::amg)
      return std::make_unique<InDouble<Number, Iterative<AlgebraicMultigrid>>>(
        matrix, plan.amg_reduction, 50);
    return std::make_unique<InDouble<Number, Iterative<Jacobi>>>(matrix, 1e-6, 10000);
  }

  template std::unique_ptr<CoarseLevelSolver<float>> make_coarse_solver(const CyclePlan &,
                                                                        LaplaceOperator<double> &);
  template std::unique_ptr<CoarseLevelSolver<double>> make_coarse_solver(const CyclePlan &,
                                                                         LaplaceOperator<double> &);
} // namespace SchwarzMG::internal
