// Each change of course, in a real solve.

#include "base/communicator.h"
#include "support/array_cases.h"

#include <gtest/gtest.h>

namespace SchwarzMG::tests
{
  namespace
  {
    /// Cubes whose ν in z is 10⁻⁴ of that in x and y in half of them. No fit holds that.
    struct Reservoir
    {
      explicit Reservoir(const double ratio = 1e-4)
        : across(patterned(problem, Pattern::binary, ratio, random))
      {
        problem.diffusivity.directional[2] = across.view();
      }

      Random random{1};
      ArrayProblem problem = uniform_box(3, 6);
      CellValues across;
    };

    Settings with_method(const Method method)
    {
      Settings settings;
      settings.method = method;
      return settings;
    }

    void expect_result_of_twin(const ArrayProblem &problem, const Element &element,
                               const std::vector<double> &u)
    {
      ArraySolver twin(problem, element, MPI_COMM_WORLD, with_method(Method::low_order_cg));
      const std::vector<double> expected = solve(twin, {1});
      EXPECT_LT(u.empty() ? 0 : relative_difference(u, expected), 1e-6);
      EXPECT_TRUE(twin.last_report().changes.empty());
    }

    void check_change_to_twin()
    {
      const Reservoir reservoir;
      for (const Method method : {Method::automatic, Method::multigrid_cg, Method::multigrid})
      {
        Settings settings = with_method(method);
        std::vector<unsigned int> heard;
        settings.change_monitor = [&](const Change &change) { heard.push_back(change.iteration); };
        ArraySolver solver(reservoir.problem, {3}, MPI_COMM_WORLD, settings);
        EXPECT_NE(solver.choices().method, Method::low_order_cg);
        expect_result_of_twin(reservoir.problem, {3}, solve(solver, {1}));
        const Report report = solver.last_report();
        ASSERT_EQ(report.changes.size(), 1U);
        EXPECT_EQ(report.changes[0].to, Remedy::low_order_cg);
        EXPECT_GT(report.changes[0].iteration, 0U);
        EXPECT_EQ(heard, std::vector{report.changes[0].iteration});
        EXPECT_LE(report.n_iterations(), 70U);
        EXPECT_EQ(solver.choices().method, Method::low_order_cg);

        // It keeps the twin for this diffusivity, and tries the cycle again for the next.
        solve(solver, {2});
        EXPECT_TRUE(solver.last_report().changes.empty());
        EXPECT_LE(solver.last_report().n_iterations(), 40U);
        solver.set_diffusivity({[](double x, double, double) { return 1 + x; }});
        EXPECT_NE(solver.choices().method, Method::low_order_cg);
      }
    }
  } // namespace

  TEST(Course, AFailingCycleGoesOverToTheTwin)
  {
    check_change_to_twin();
  }

  TEST(Parallel, AFailingCycleGoesOverToTheTwin)
  {
    check_change_to_twin();
  }

  // MPI is not started if this suite runs by itself.
  TEST(WithoutMpi, AFailingCycleGoesOverToTheTwin)
  {
    if (internal::Communicator::mpi_is_running())
      GTEST_SKIP();
    check_change_to_twin();
  }

  TEST(Course, TheTwinGoesOnFromTheBestIterate)
  {
    // The guess has six digits, and the cycles after it make things worse.
    const Reservoir reservoir(1e-5);
    Settings rough = with_method(Method::low_order_cg);
    rough.relative_tolerance = 1e-6;
    ArraySolver first(reservoir.problem, {3}, MPI_COMM_SELF, rough);
    std::vector<double> u = solve(first, {1}), b(u.size());
    ArraySolver solver(reservoir.problem, {3}, MPI_COMM_SELF);
    solver.assemble_right_hand_side(solver.view(b), {1});
    const Report report = solver.solve(solver.view(u), solver.view(b));
    ASSERT_EQ(report.changes.size(), 1U);
    const unsigned int at = report.changes[0].iteration;
    EXPECT_EQ(report.changes[0].reason, "The cycle diverged.");
    EXPECT_GT(report.residuals[at - 1], 100 * report.residuals[0]);
    EXPECT_LE(report.residuals[at], 2 * report.residuals[0]);
    EXPECT_LE(report.n_iterations() - at, 20U);
  }

  TEST(Course, AGivenOverlapIsKeptEvenIfItFails)
  {
    const Reservoir reservoir;
    Settings settings;
    settings.multigrid.overlap = Overlap::relative;
    settings.maximum_iterations = 40;
    ArraySolver solver(reservoir.problem, {3}, MPI_COMM_SELF, settings);
    EXPECT_THROW(solve(solver, {1}), SolveFailed);
    EXPECT_EQ(solver.choices().method, Method::multigrid_cg);

    // The stall has made it try double, which is the only other change.
    ASSERT_EQ(solver.last_report().changes.size(), 1U);
    EXPECT_EQ(solver.last_report().changes[0].to, Remedy::double_precision);
    EXPECT_EQ(solver.choices().precision, Precision::full);
  }

  TEST(Course, NeedlesStartWithTheTwin)
  {
    Random random(2);
    ArrayProblem problem = uniform_box(3, 6, {1, 1, 100});
    const CellValues nu = patterned(problem, Pattern::random, 100, random);
    problem.diffusivity = {nu.view()};
    ArraySolver solver(problem, {2}, MPI_COMM_WORLD);
    EXPECT_EQ(solver.choices().method, Method::low_order_cg);
    expect_result_of_twin(problem, {2}, solve(solver, {1}));
    ASSERT_EQ(solver.last_report().changes.size(), 1U);
    EXPECT_EQ(solver.last_report().changes[0].iteration, 0U);
  }

  TEST(Course, TheTwinFollowsTheReaction)
  {
    ArrayProblem problem = uniform_box(2, 5);
    problem.walls.fill({WallType::neumann});
    ArraySolver twin(problem, {4}, MPI_COMM_SELF, with_method(Method::low_order_cg));
    ArraySolver direct(problem, {4}, MPI_COMM_SELF, with_method(Method::direct));
    const ArrayLoads loads{[](double x, double y, double) { return std::sin(3 * x + y); }};
    for (const double reaction : {0., 1e-9, 1., 1.2, 1e8, 1e30, 0.})
    {
      twin.set_reaction(reaction);
      direct.set_reaction(reaction);
      EXPECT_LT(relative_difference(solve(twin, loads), solve(direct, loads)), 1e-7) << reaction;
      EXPECT_LE(twin.last_report().n_iterations(), 40U) << reaction;
    }
  }
} // namespace SchwarzMG::tests
