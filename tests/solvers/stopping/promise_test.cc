#include "support/hostile.h"

#include <schwarzmg/schwarzmg.h>

#include <gtest/gtest.h>

namespace SchwarzMG::tests
{
  namespace
  {
    enum class Verdict
    {
      solved,
      round_off, ///< No success, and a warning about the digits that are left.
      failed,
      wrong
    };

    template <int dim, typename Formula>
    auto as_function(const Formula &formula)
    {
      return dealii::ScalarFunctionFromFunctionObject<dim>(
        [formula](const dealii::Point<dim> &p) {
          return formula(Position{p[0], p[1], dim == 3 ? p[dim - 1] : 0});
        });
    }

    template <int dim>
    Verdict judge(const HostileProblem &hostile, MPI_Comm communicator)
    {
      const auto nu = as_function<dim>([&](const Position &x) { return hostile.diffusivity(x); });
      Problem<dim> problem = hostile.test_case.problem<dim>();
      problem.diffusivity = &nu;
      Solver<dim> solver(hostile.test_case.grid.box<dim>(), hostile.test_case.element, communicator,
                         problem, hostile.settings);

      std::vector<dealii::ScalarFunctionFromFunctionObject<dim>> values;
      values.reserve(2 * dim);
      WallData<dim> wall_data;
      for (int wall = 0; wall < 2 * dim; ++wall)
        wall_data[wall] = &values.emplace_back(
          as_function<dim>([&, wall](const Position &x) { return hostile.wall_value(wall, x); }));
      DistributedVector u, b;
      solver.initialize_dof_vector(u);
      solver.initialize_dof_vector(b);
      solver.assemble_right_hand_side(
        b, as_function<dim>([&](const Position &x) { return hostile.source(x); }), wall_data);
      if (hostile.has_guess)
        Random(1).fill(u);
      try
      {
        solver.solve(u, b);
      }
      catch (const dealii::SolverControl::NoConvergence &)
      {
        const Report &report = solver.last_report();
        return report.outcome == Outcome::ill_conditioned &&
                   report.warnings.back().find("digit") != std::string::npos
                 ? Verdict::round_off
                 : Verdict::failed;
      }

      const auto exact = as_function<dim>([&](const Position &x) { return hostile.solution(x); });
      const double error =
        Solution<dim>(solver.dof_handler(), u).errors(exact, solver.is_singular()).maximum;
      solver.interpolate(u, exact);
      return error < 1e-6 * u.linfty_norm() ? Verdict::solved : Verdict::wrong;
    }

    void check_promise(const unsigned int first_seed, const unsigned int n_draws,
                       MPI_Comm communicator, const std::optional<Method> method = std::nullopt)
    {
      std::map<Verdict, unsigned int> counts;
      for (unsigned int seed = first_seed; seed < first_seed + n_draws; ++seed)
      {
        HostileProblem problem(seed);
        problem.settings.method = method.value_or(problem.settings.method);
        const Verdict verdict =
          (problem.test_case.grid.dim == 2 ? judge<2> : judge<3>)(problem, communicator);
        EXPECT_NE(verdict, Verdict::wrong) << "seed " << seed << ": " << problem;
        ++counts[verdict];
      }
      std::cout << counts[Verdict::solved] << " solved, " << counts[Verdict::round_off]
                << " refused for round-off, " << counts[Verdict::failed] << " not converged, "
                << counts[Verdict::wrong] << " wrong\n";
      EXPECT_GE(counts[Verdict::solved], 0.98 * n_draws - 1);
    }
  } // namespace

  TEST(Promise, SuccessMeansARightAnswerAtHostileScales)
  {
    check_promise(0, 500, MPI_COMM_SELF);
  }

  TEST(Parallel, SuccessMeansARightAnswerAtHostileScales)
  {
    check_promise(500, 40, MPI_COMM_WORLD);
  }

  TEST(Promise, TheTwinKeepsItToo)
  {
    check_promise(0, 300, MPI_COMM_SELF, Method::low_order_cg);
  }

  TEST(Parallel, TheTwinKeepsThePromise)
  {
    check_promise(500, 20, MPI_COMM_WORLD, Method::low_order_cg);
  }

  TEST(SlowPromise, TenThousandDrawsByTheTwin)
  {
    check_promise(0, 10000, MPI_COMM_SELF, Method::low_order_cg);
  }

  TEST(SlowPromise, TenThousandDraws)
  {
    check_promise(0, 10000, MPI_COMM_SELF);
  }
} // namespace SchwarzMG::tests
