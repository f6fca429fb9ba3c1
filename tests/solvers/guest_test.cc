// The solver inside a caller's program: its arithmetic mode, its callbacks and its right-hand
// sides.

#include <schwarzmg/schwarzmg.h>
#include <schwarzmg/solvers/array_solver.h>

#include <deal.II/base/function.h>

#include <gtest/gtest.h>

#include <cfenv>

namespace SchwarzMG::tests
{
  namespace
  {
    const std::vector<double> quarters = {0, 0.25, 0.5, 0.75, 1};

    bool mentions(const Report &report, const std::string &words)
    {
      return std::any_of(report.warnings.begin(), report.warnings.end(),
                         [&](const std::string &text)
                         { return text.find(words) != std::string::npos; });
    }

    Problem<2> slab_problem()
    {
      Problem<2> problem;
      problem.walls[2].type = problem.walls[3].type = WallType::neumann;
      return problem;
    }
  } // namespace

  TEST(Guest, TrapsAndRoundingAreTheCallersOwn)
  {
    constexpr int traps = FE_INVALID | FE_DIVBYZERO | FE_OVERFLOW;
    const dealii::ScalarFunctionFromFunctionObject<2> nu([](const dealii::Point<2> &p)
                                                         { return p[0] < 0.5 ? 1. : 1e4; });
    Problem<2> problem = slab_problem();
    problem.diffusivity = &nu;
    ArrayProblem arrays{{quarters, quarters}};
    arrays.solids = {
      {[](const double x, const double y, double) { return x + y < 0.3 ? 1. : 0.; }}};

    std::feclearexcept(FE_ALL_EXCEPT);
    std::fesetround(FE_UPWARD);
    feenableexcept(traps);
    Solver<2> solver({{quarters, quarters}}, {3}, MPI_COMM_WORLD, problem);
    DistributedVector u, b;
    solver.initialize_dof_vector(u);
    solver.initialize_dof_vector(b);
    solver.assemble_right_hand_side(b, nu);
    EXPECT_TRUE(solver.solve(u, b).converged());
    solver.preconditioner().vmult(u, b);

    ArraySolver other(arrays, {3}, MPI_COMM_WORLD);
    std::vector<double> v(other.size()), c(other.size());
    other.assemble_right_hand_side(other.view(c), {1});
    EXPECT_TRUE(other.solve(other.view(v), other.view(c)).converged());
    EXPECT_THROW(other.set_reaction(std::nan("")), InvalidInput);

    EXPECT_EQ(fedisableexcept(traps), traps);
    EXPECT_EQ(std::fegetround(), FE_UPWARD);
    EXPECT_EQ(std::fetestexcept(traps), 0);
    std::fesetround(FE_TONEAREST);
  }

  TEST(Guest, ACallbackCannotUseTheWorkArrays)
  {
    ArraySolver solver({{quarters, quarters}}, {4}, MPI_COMM_WORLD);
    std::vector<double> u(solver.size()), b(solver.size());
    ArrayLoads loads{1};
    loads.wall_values[0] = [&](double, double, double)
    {
      solver.assemble_right_hand_side(solver.view(u), {5});
      return 0.;
    };
    EXPECT_THROW(solver.assemble_right_hand_side(solver.view(b), loads), InvalidInput);
    solver.assemble_right_hand_side(solver.view(b), {1});
    solver.solve(solver.view(u), solver.view(b));
    EXPECT_NEAR(solver.evaluate(solver.view(u), {{0.5, 0.5}})[0].value, 0.07367, 1e-5);
  }

  TEST(Parallel, FluxesKnowTheDataOfTheLatestSolution)
  {
    const dealii::ScalarFunctionFromFunctionObject<2> right([](const dealii::Point<2> &p)
                                                            { return p[0] > 0.5 ? 1 : 0; });
    const dealii::Functions::ConstantFunction<2> zero(0), one(1), three(3);
    Problem<2> problem = slab_problem();
    problem.materials = {{&right, &three}};
    Solver<2> solver({{quarters, quarters}}, {3}, MPI_COMM_WORLD, problem);
    EXPECT_EQ(solver.material_volumes(), std::vector{0.5});

    std::array<DistributedVector, 2> u, b;
    for (const int i : {0, 1})
    {
      solver.initialize_dof_vector(u[i]);
      solver.initialize_dof_vector(b[i]);
      solver.assemble_right_hand_side(b[i], zero, WallData<2>{nullptr, i == 0 ? &one : &three});
      solver.add_point_sources(b[i], {{{0.9, 0.5}, 0}});
      EXPECT_TRUE(solver.solve(u[i], b[i]).warnings.empty());
      EXPECT_NEAR(solver.fluxes(u[i]).walls[1], i == 0 ? 1.5 : 4.5, 1e-7);
    }
    EXPECT_THROW(solver.fluxes(u[0]), InvalidInput);

    b[1] *= 2;
    solver.solve(u[1], b[1]);
    EXPECT_THROW(solver.fluxes(u[1]), InvalidInput);
  }

  TEST(Parallel, TheBalanceIsThatOfTheLoadThatIsSolved)
  {
    Problem<2> problem;
    problem.walls.fill({WallType::neumann});
    Solver<2> solver({{quarters, quarters}}, {3}, MPI_COMM_WORLD, problem);
    const dealii::Functions::ConstantFunction<2> one(1);
    DistributedVector u, b;
    solver.initialize_dof_vector(u);
    solver.initialize_dof_vector(b);
    solver.assemble_right_hand_side(b, one);
    EXPECT_TRUE(mentions(solver.solve(u, b), "do not balance"));
    solver.add_point_sources(b, {{{0.3, 0.4}, -1}});
    EXPECT_TRUE(solver.solve(u, b).warnings.empty());
    solver.add_point_sources(b, {{{0.3, 0.4}, -1}});
    EXPECT_TRUE(mentions(solver.solve(u, b), "do not balance"));
  }

  TEST(Guest, WhatIsGivenForZIn2DDrawsAWarning)
  {
    ArrayProblem problem{{quarters, quarters}};
    problem.walls[4].type = WallType::neumann;
    problem.diffusivity.directional[2] = 5;
    ArraySolver solver(problem, {2}, MPI_COMM_WORLD);
    std::vector<double> u(solver.size()), b(solver.size());
    solver.assemble_right_hand_side(solver.view(b), {1, {0, 0, 0, 0, 0, 7}});
    const Report report = solver.solve(solver.view(u), solver.view(b));
    for (const char *culprit : {"type of Z lower", "Z diffusivity", "value on Z upper"})
      EXPECT_TRUE(mentions(report, culprit)) << culprit;
  }
} // namespace SchwarzMG::tests
