#include "support/assembled.h"

#include <schwarzmg/schwarzmg.h>

#include <deal.II/lac/linear_operator.h>
#include <deal.II/lac/solver_bicgstab.h>
#include <deal.II/lac/solver_gmres.h>

#include <gtest/gtest.h>

#include <deal.II/fe/fe_dgq.h>
#include <deal.II/grid/grid_generator.h>
#include <fstream>
#include <malloc.h>

namespace SchwarzMG::tests
{
  using namespace dealii;

  namespace
  {
    Settings with_method(const Method method)
    {
      Settings settings;
      settings.method = method;
      return settings;
    }

    /// A solver with a zero guess and a right-hand side.
    template <int dim>
    struct Posed
    {
      Posed(const Box<dim> &box, const Element &element, MPI_Comm communicator,
            const Problem<dim> &problem, const Settings &settings)
        : solver(box, element, communicator, problem, settings)
      {
        solver.initialize_dof_vector(u);
        solver.initialize_dof_vector(b);
        solver.assemble_right_hand_side(b, wavy_function<dim>(), wavy_function<dim>());
      }

      double relative_residual() const
      {
        DistributedVector r(b);
        solver.system_matrix().vmult(r, u);
        r -= b;
        return r.l2_norm() / b.l2_norm();
      }

      Solver<dim> solver;
      DistributedVector u, b;
    };

    Posed<3> small_problem(const Settings &settings, const Problem<3> &problem = {},
                           MPI_Comm communicator = MPI_COMM_SELF)
    {
      return {
        Box<3>::uniform({0, 0, 0}, {1, 1, 1}, {3, 4, 3}), {4}, communicator, problem, settings};
    }

    /// The heap in use, plus the address space, which also counts large mapped arrays.
    std::array<double, 2> memory_in_use()
    {
      double pages = 0;
      std::ifstream("/proc/self/statm") >> pages;
      return {static_cast<double>(mallinfo2().uordblks), pages * 4096};
    }

    template <int dim>
    void compare_with_one_rank(const TestCase &test_case, Random &random)
    {
      SCOPED_TRACE(test_case);
      const ScalarFunctionFromFunctionObject<dim> nu(
        [](const Point<dim> &p) { return 2 + std::sin(2 * p[0] + p[1] - p[dim - 1]); });
      Problem<dim> problem = test_case.problem<dim>();
      Settings settings = with_method(static_cast<Method>(random.integer(1, 3)));
      settings.precision = Precision::full;
      settings.multigrid.overlap = Overlap::nodes;
      settings.multigrid.overlap_nodes = random.integer(1, 3);
      settings.multigrid.coarse_solver = CoarseSolver::direct;
      if (settings.method == Method::multigrid_cg && random.coin())
      {
        problem.diffusivity = &nu;
        settings.multigrid.coarse_solver = CoarseSolver::cg;
      }

      Posed<dim> alone(test_case.grid.box<dim>(), test_case.element, MPI_COMM_SELF, problem,
                       settings);
      Posed<dim> together(test_case.grid.box<dim>(), test_case.element, MPI_COMM_WORLD, problem,
                          settings);
      const std::vector<double> expected = alone.solver.solve(alone.u, alone.b).residuals;
      const std::vector<double> residuals = together.solver.solve(together.u, together.b).residuals;
      ASSERT_EQ(residuals.size(), expected.size());
      for (std::size_t i = 0; i < residuals.size(); ++i)
        EXPECT_NEAR(residuals[i], expected[i],
                    1e-4 * expected[i] +
                      (i == 0 || problem.diffusivity == nullptr ? 0 : 1e-6 * expected[i - 1]) +
                      1e-11 * expected[0]);

      const Solution<dim> reference(alone.solver.dof_handler(), alone.u);
      const Solution<dim> solution(together.solver.dof_handler(), together.u);
      std::vector<Point<dim>> points(20);
      for (Point<dim> &point : points)
        for (int d = 0; d < dim; ++d)
          point[d] = random.real(test_case.grid.edges[d].front(), test_case.grid.edges[d].back());
      EXPECT_LT(relative_difference(solution.values_at(points), reference.values_at(points)), 1e-9);
    }
  } // namespace

  TEST(Solver, ThrowsNoConvergenceAndKeepsTheReport)
  {
    Settings settings = with_method(Method::multigrid_cg);
    settings.maximum_iterations = 2;
    auto posed = small_problem(settings);
    EXPECT_THROW(posed.solver.solve(posed.u, posed.b), SolverControl::NoConvergence);
    const Report &report = posed.solver.last_report();
    EXPECT_EQ(report.outcome, Outcome::iteration_limit);
    EXPECT_NEAR(report.residuals.back() / posed.b.l2_norm(), posed.relative_residual(), 1e-13);
  }

  TEST(Solver, StartsFromTheCallersGuess)
  {
    for (const Method method : {Method::multigrid, Method::multigrid_cg, Method::direct})
    {
      auto posed = small_problem(with_method(method));
      const unsigned int cold = posed.solver.solve(posed.u, posed.b).n_iterations();
      EXPECT_EQ(posed.solver.solve(posed.u, posed.b).n_iterations(), 0U);
      posed.b *= 1 + 1e-7;
      EXPECT_LE(posed.solver.solve(posed.u, posed.b).n_iterations(), (cold + 1) / 2);
      EXPECT_LT(posed.relative_residual(), 1e-10);
    }
  }

  TEST(Solver, ANewReactionActsAsANewSolver)
  {
    for (const CoarseSolver coarse : {CoarseSolver::direct, CoarseSolver::cg, CoarseSolver::amg})
      for (const Method method : {Method::multigrid_cg, Method::direct})
      {
        Settings settings = with_method(method);
        settings.multigrid.coarse_solver = coarse;
        Problem<3> problem;
        problem.walls.fill({WallType::neumann});
        auto changed = small_problem(settings, problem);
        for (const double reaction : {300., 0., 1e30, 2.})
        {
          problem.reaction = reaction;
          auto fresh = small_problem(settings, problem);
          changed.solver.set_reaction(reaction);
          changed.u = 0;
          EXPECT_EQ(changed.solver.is_singular(), reaction == 0);
          EXPECT_EQ(changed.solver.solve(changed.u, changed.b).n_iterations(),
                    fresh.solver.solve(fresh.u, fresh.b).n_iterations());
          changed.u -= fresh.u;
          EXPECT_LT(changed.u.linfty_norm(), 1e-9 * fresh.u.linfty_norm());
        }
      }
  }

  TEST(Solver, RefusesBadArgumentsAndStaysUsable)
  {
    auto posed = small_problem(with_method(Method::multigrid_cg));
    Vector<double> too_short(5);
    EXPECT_THROW(posed.solver.solve(too_short, posed.b), InvalidInput);
    EXPECT_THROW(posed.solver.set_reaction(-1), InvalidInput);
    EXPECT_THROW(posed.solver.preconditioner().Tvmult(posed.u, posed.b), InvalidInput);
    DistributedVector poisoned(posed.b);
    poisoned[3] = std::nan("");
    EXPECT_THROW(posed.solver.solve(posed.u, poisoned), InvalidInput);
    posed.solver.solve(posed.u, posed.b);
    EXPECT_LT(posed.relative_residual(), 1e-10);

    Problem<3> one_sided;
    one_sided.walls[2].type = WallType::periodic;
    EXPECT_THROW(small_problem({}, one_sided), InvalidInput);
    EXPECT_THROW(Solver<2>(Box<2>::uniform({0, 0}, {1, 1}, {2, 0}), {}, MPI_COMM_SELF),
                 InvalidInput);
    EXPECT_THROW(Solver<2>(Box<2>::uniform({0, 0}, {1, 1}, {2, 2}), {33}, MPI_COMM_SELF),
                 InvalidInput);
  }

  TEST(Solver, ScalesWithTheRightHandSideOverTheRangeOfDouble)
  {
    auto posed = small_problem(with_method(Method::multigrid_cg));
    const Report plain = posed.solver.solve(posed.u, posed.b);
    for (const double factor : {1e-250, 1e-40, 1e40, 1e250})
    {
      DistributedVector u, b(posed.b);
      u.reinit(b);
      b *= factor;
      EXPECT_EQ(posed.solver.solve(u, b).n_iterations(), plain.n_iterations());
      u.sadd(1 / factor, -1, posed.u);
      EXPECT_LT(u.linfty_norm(), 1e-10);
    }
  }

  TEST(Solver, PrintsNothingAndRestoresTheFloatingPointMode)
  {
    Settings settings = with_method(Method::multigrid_cg);
    settings.multigrid.coarse_solver = CoarseSolver::amg;
    testing::internal::CaptureStdout();
    testing::internal::CaptureStderr();
    auto posed = small_problem(settings);
    posed.solver.solve(posed.u, posed.b);
    EXPECT_EQ(testing::internal::GetCapturedStdout() + testing::internal::GetCapturedStderr(), "");
    const volatile double tiny = 1e-300;
    EXPECT_GT(tiny * 1e-15, 0);
  }

  TEST(Solver, AThousandSolvesDoNotGrowTheMemory)
  {
    for (const CoarseSolver coarse : {CoarseSolver::direct, CoarseSolver::amg})
    {
      Settings settings = with_method(Method::multigrid_cg);
      settings.multigrid.coarse_solver = coarse;
      Posed<2> posed(Box<2>::uniform({0, 0}, {1, 1}, {3, 3}), {2}, MPI_COMM_SELF, {}, settings);
      std::array<double, 2> before = {};
      for (int solve = -1000; solve < 1000; ++solve) // The first fill the caches of malloc.
      {
        before = solve == 0 ? memory_in_use() : before;
        posed.solver.set_reaction(1 + solve % 2 * 0.5);
        posed.u = 0;
        posed.solver.solve(posed.u, posed.b);
      }
      EXPECT_LT(memory_in_use()[0] - before[0], 8000);
#ifndef __SANITIZE_ADDRESS__ // It holds freed memory back, and finds leaks by itself.
      EXPECT_LT(memory_in_use()[1] - before[1], 1e6);
#endif
    }
  }

  TEST(Parallel, WorksInsideDealiiSolversAndLinearOperators)
  {
    for (const Method method : {Method::direct, Method::multigrid_cg})
    {
      auto posed = small_problem(with_method(method), {}, MPI_COMM_WORLD);
      const auto matrix = linear_operator<DistributedVector>(posed.solver.system_matrix());
      const auto mass = linear_operator<DistributedVector>(posed.solver.mass_matrix());
      SolverControl control(8, 1e-10 * posed.b.l2_norm());
      SolverFGMRES<DistributedVector>(control).solve(matrix + 5. * mass, posed.u, posed.b,
                                                     posed.solver.preconditioner());
      posed.solver.set_reaction(5);
      EXPECT_LT(posed.relative_residual(), 1.1e-10);
    }
  }

  TEST(Solver, ALinearCycleSuitsGmresAndBicgstab)
  {
    Settings settings;
    settings.precision = Precision::full;
    settings.multigrid.coarse_solver = CoarseSolver::direct;
    auto posed = small_problem(settings, {}, MPI_COMM_WORLD);
    SolverControl control(8, 1e-10 * posed.b.l2_norm());
    const auto check = [&](auto &&krylov)
    {
      posed.u = 0;
      krylov.solve(posed.solver.system_matrix(), posed.u, posed.b, posed.solver.preconditioner());
      EXPECT_LT(posed.relative_residual(), 1.1e-10);
    };
    check(SolverGMRES<DistributedVector>(control,
                                         SolverGMRES<DistributedVector>::AdditionalData(30, true)));
    check(SolverBicgstab<DistributedVector>(control));
  }

  TEST(Parallel, HistoryAndSolutionDoNotDependOnTheRanks)
  {
    for (unsigned int seed = 0; seed < 20; ++seed)
    {
      SCOPED_TRACE(seed);
      Random random(seed);
      compare_with_one_rank<2>(random_case(random, 2, 8, 7), random);
      compare_with_one_rank<3>(random_case(random, 3, 4, 4), random);
    }
  }

  TEST(Parallel, TwoSolversOnSplitCommunicatorsWorkSideBySide)
  {
    const auto color = static_cast<int>(Utilities::MPI::this_mpi_process(MPI_COMM_WORLD) % 2);
    MPI_Comm half = MPI_COMM_NULL;
    MPI_Comm_split(MPI_COMM_WORLD, color, 0, &half);
    {
      Settings settings = with_method(Method::multigrid_cg);
      settings.multigrid.coarse_solver = color == 0 ? CoarseSolver::amg : CoarseSolver::direct;
      Problem<3> problem;
      problem.reaction = 100 * color;
      auto posed = small_problem(settings, problem, half);
      auto alone = small_problem(settings, problem);
      for (int repeat = 0; repeat <= color; ++repeat)
        posed.solver.solve(posed.u, posed.b);
      alone.solver.solve(alone.u, alone.b);
      EXPECT_NEAR(posed.u.l2_norm() / alone.u.l2_norm(), 1, 1e-9);
    }
    MPI_Comm_free(&half);
  }

  TEST(Solver, FindsTheCapacitanceBetweenBoundaryIds)
  {
    dealii::Triangulation<2> triangulation;
    dealii::GridGenerator::subdivided_hyper_rectangle(triangulation, {3, 3}, {0, 0}, {2, 0.5},
                                                      true);
    dealii::DoFHandler<2> dof_handler(triangulation);
    dof_handler.distribute_dofs(dealii::FE_DGQ<2>(2));
    Problem<2> problem;
    problem.coordinates = CoordinateSystem::axisymmetric;
    problem.boundary_conditions = {{1, {WallType::neumann}}, {2, {}}, {3, {}}};

    const Capacitance plates = Solver<2>(dof_handler, problem).capacitance();
    ASSERT_EQ(plates.names.size(), 2);
    EXPECT_NEAR(plates.matrix[0][0], 8 * M_PI, 1e-7);
    EXPECT_NEAR(plates.matrix[0][1], -8 * M_PI, 1e-7);

    problem.boundary_conditions[0] = {};
    EXPECT_THROW(Solver<2>(dof_handler, problem), InvalidInput);
  }
} // namespace SchwarzMG::tests
