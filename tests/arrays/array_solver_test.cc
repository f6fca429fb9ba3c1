#include "support/array_cases.h"

#include <gtest/gtest.h>

namespace SchwarzMG::tests
{
  namespace
  {
    double bump(const double x, const double y, const double z)
    {
      return 1 + 99 * std::exp(-30 * ((x - 0.4) * (x - 0.4) + (y - 0.5) * (y - 0.5) + z * z));
    }

    /// A rank may have no cell.
    double difference_on_this_rank(const std::vector<double> &a, const std::vector<double> &b)
    {
      return a.empty() && b.empty() ? 0 : relative_difference(a, b);
    }

    int world_rank()
    {
      return Communicator(MPI_COMM_WORLD).rank();
    }
  } // namespace

  TEST(Parallel, ArraysHoldAPolynomialSolution)
  {
    ArrayProblem problem;
    problem.edges = {{0, 0.2, 0.5, 1}, {-1, 0, 0.5, 2}, {0, 1, 3}};
    problem.diffusivity.directional = {2, 3, 0.5};
    problem.reaction = 4;
    const ScalarField::OfPoint exact = [](double x, double y, double z)
    { return x * x + y * y * y - x * z * z; };
    const ArrayLoads loads{[&](double x, double y, double z)
                           { return 4 * exact(x, y, z) - 4 - 18 * y + x; },
                           {exact, exact, exact, exact, exact, exact}};
    for (const Method method : {Method::direct, Method::multigrid_cg})
    {
      Settings settings;
      settings.method = method;
      ArraySolver solver(problem, {4, Basis::gauss}, MPI_COMM_WORLD, settings);
      const std::vector<double> u = solve(solver, loads);
      const std::array points = {solver.points(0), solver.points(1), solver.points(2)};
      for_each_index(solver.shape(),
                     [&](const Index3 &i)
                     {
                       EXPECT_NEAR(solver.view(u)(i[0], i[1], i[2]),
                                   exact(points[0][i[0]], points[1][i[1]], points[2][i[2]]), 1e-7);
                     });
      const ArraySolver::PointValue probe = solver.evaluate(solver.view(u), {{0.3, 1, 2}})[0];
      EXPECT_NEAR(probe.value, exact(0.3, 1, 2), 1e-7);
      EXPECT_LT(relative_difference(probe.gradient, std::array{-3.4, 3., -1.2}), 1e-7);
      EXPECT_NEAR(solver.fluxes(solver.view(u), loads).at("Y upper"), 3 * 12 * 3, 1e-6);
      EXPECT_NEAR(solver.integral(solver.view(u)), 3 + 11.25 - 13.5, 1e-7);
    }
  }

  TEST(ArraySolver, TakesAnyMemoryOrder)
  {
    ArrayProblem problem = uniform_box(2, 3);
    problem.edges[1] = {0, 0.5, 1};
    ArraySolver solver(problem, {3}, MPI_COMM_SELF);
    const std::vector<double> dense = solve(solver, {bump});

    std::vector<double> u(2 * dense.size()), b(dense.size());
    const Extents n = solver.shape();
    const OutputArray spaced(u.data(), n, {2 * n[1], 2, 0});
    const OutputArray reversed(&b.back(), n, {-1, -n[0], 0});
    solver.assemble_right_hand_side(reversed, {bump});
    solver.solve(spaced, reversed);
    for_each_index(n, [&](const Index3 &i)
                   { EXPECT_EQ(spaced(i[0], i[1]), solver.view(dense)(i[0], i[1])); });
  }

  TEST(Parallel, NewDiffusivityGivesTheResultOfANewSolver)
  {
    ArrayProblem problem = uniform_box(3, 5);
    problem.walls[0] = {WallType::robin, 3};
    ArraySolver solver(problem, {4}, MPI_COMM_WORLD);
    Random random(0);
    const CellValues rough(problem, [&](const Index3 &) { return std::pow(1e4, random.real()); });
    for (const Diffusivity &nu : {Diffusivity{bump}, {rough.view()}, {7}, {1, {2, bump}}})
    {
      solver.set_diffusivity(nu);
      problem.diffusivity = nu;
      ArraySolver fresh(problem, {4}, MPI_COMM_WORLD);
      const std::vector<double> expected = solve(fresh, {1});
      EXPECT_LT(difference_on_this_rank(solve(solver, {1}), expected), 1e-9);
      EXPECT_EQ(solver.choices().method, fresh.choices().method);

      EXPECT_THROW(solver.set_diffusivity({[](double x, double, double) { return 0.9 - x; }}),
                   InvalidInput);
      EXPECT_LT(difference_on_this_rank(solve(solver, {1}), expected), 1e-9);
    }
  }

  TEST(Parallel, KeptSolutionsSaveCyclesAndChangeNoResult)
  {
    for (const WallType wall : {WallType::dirichlet, WallType::neumann})
      for (const bool medium_moves : {false, true})
      {
        ArrayProblem problem = uniform_box(2, 8);
        problem.walls.fill({wall});
        problem.diffusivity = {bump};
        ArraySolver plain(problem, {6}, MPI_COMM_WORLD), projecting(problem, {6}, MPI_COMM_WORLD);
        projecting.keep_solutions(6);
        std::vector<double> u(plain.size()), b(u.size());
        unsigned int n_plain = 0, n_projected = 0;
        for (int step = 0; step < 30; ++step)
        {
          const double shift = 0.002 * step;
          for (ArraySolver *solver : {&plain, &projecting})
            if (medium_moves)
              solver->set_diffusivity(
                {[shift](double x, double y, double z) { return bump(x, y - shift, z); }});
          const ArrayLoads loads{[shift](double x, double y, double z)
                                 { return bump(x - shift, y, z); }};
          plain.assemble_right_hand_side(plain.view(b), loads);
          n_plain += plain.solve(plain.view(u), plain.view(b)).n_iterations();
          const std::vector<double> projected = solve(projecting, loads);
          n_projected += projecting.last_report().n_iterations();
          EXPECT_LT(difference_on_this_rank(projected, u), 1e-6) << step;
        }
        EXPECT_LT(n_projected, 0.7 * n_plain);
      }
  }

  TEST(ArraySolver, KeepsItsOwnCopyOfARobinCoefficient)
  {
    ArrayProblem problem = uniform_box(2, 2);
    std::vector<double> alpha = {1, 5};
    problem.walls[0].type = WallType::robin;
    problem.robin_coefficients[0] = InputArray(alpha.data(), {1, 2, 1});
    ArraySolver solver(problem, {3}, MPI_COMM_SELF);
    const std::vector<double> expected = solve(solver, {1});
    alpha = {100, 0};
    solver.set_diffusivity({1});
    EXPECT_LT(relative_difference(solve(solver, {1}), expected), 1e-12);
  }

  TEST(ArraySolver, AConstantTensorIsSolvedDirectly)
  {
    ArrayProblem problem = uniform_box(3, 4);
    problem.diffusivity.directional = {1, 100, 0.01};
    EXPECT_EQ(ArraySolver(problem, {4}, MPI_COMM_SELF).choices().method, Method::direct);
  }

  TEST(Parallel, AWrongShapeOnOneRankThrowsOnAll)
  {
    ArraySolver solver(uniform_box(2, 8), {2}, MPI_COMM_WORLD);
    std::vector<double> u(solver.size()), b(solver.size(), 1);
    const Extents shape = world_rank() == 0 ? Extents{1, 2, 1} : solver.shape();
    EXPECT_THROW(solver.solve(solver.view(u), InputArray(b.data(), shape)), InvalidInput);
    EXPECT_TRUE(solver.solve(solver.view(u), solver.view(b)).converged());
  }

  TEST(Parallel, ARefusalNamesItsArgumentOnAllRanks)
  {
    ArraySolver solver(uniform_box(2, 8), {2}, MPI_COMM_WORLD);
    std::vector<double> b(solver.size());
    const ScalarField bad = [](double x, double y, double)
    { return x + y < 1.9 ? 1. : std::nan(""); };
    const auto culprit = [](const auto &call) -> std::optional<Argument>
    {
      try
      {
        call();
      }
      catch (const InvalidInput &refusal)
      {
        return refusal.argument();
      }
      return std::nullopt;
    };
    EXPECT_EQ(culprit([&] { solver.set_diffusivity({bad}); }), Argument::diffusivity);
    EXPECT_EQ(culprit([&] { solver.set_reaction(bad); }), Argument::reaction);
    EXPECT_EQ(culprit([&] { solver.assemble_right_hand_side(solver.view(b), {bad}); }),
              Argument::source);
    EXPECT_EQ(culprit([&] { solver.interpolate(solver.view(b), bad); }), Argument::function);
    EXPECT_EQ(culprit([&] { solver.evaluate(solver.view(b), {{2, 0, 0}}); }), Argument::points);
  }

  TEST(Parallel, EachRankMayPassAFieldInItsOwnForm)
  {
    const double three = 3;
    const std::array<ScalarField, 3> forms = {3, InputArray(&three, {1, 1, 1}),
                                              [](double, double, double) { return 3.; }};
    const auto solution = [](const ScalarField &field)
    {
      ArrayProblem problem = uniform_box(2, 8);
      problem.walls[0].type = WallType::robin;
      problem.robin_coefficients[0] = problem.reaction = problem.diffusivity.scalar = field;
      ArraySolver solver(problem, {2}, MPI_COMM_WORLD);
      return solve(solver, {field, {field, 0, field, 0, 0, 0}});
    };
    const std::vector<double> expected = solution(3);
    EXPECT_LT(difference_on_this_rank(solution(forms[world_rank() % 3]), expected), 1e-7);
  }

  TEST(ArraySolver, AFailureThrowsAndLeavesItsReport)
  {
    Settings settings;
    settings.method = Method::multigrid;
    settings.maximum_iterations = 2;
    ArraySolver solver(uniform_box(2, 8), {4}, MPI_COMM_SELF, settings);
    EXPECT_THROW(solve(solver, {1}), SolveFailed);
    EXPECT_EQ(solver.last_report().outcome, Outcome::iteration_limit);
  }

  TEST(Parallel, AmgLeavesTheCallersRandomNumbersAlone)
  {
    ArrayProblem problem = uniform_box(2, 64);
    problem.diffusivity = {bump};
    Settings settings;
    settings.multigrid.coarse_solver = CoarseSolver::amg;
    std::srand(5);
    const std::array expected = {std::rand(), std::rand()};
    std::srand(5);
    EXPECT_EQ(std::rand(), expected[0]);
    ArraySolver solver(problem, {2}, MPI_COMM_WORLD, settings);
    solve(solver, {1});
    EXPECT_EQ(std::rand(), expected[1]);
  }

  TEST(Parallel, AVectorIsCarriedOverAMove)
  {
    const std::vector<double> edges = {0, 0.125, 0.25, 0.375, 0.5, 0.625, 0.75, 0.875, 1};
    ArraySolver solver({{edges, edges}}, {3}, MPI_COMM_WORLD);
    std::vector<double> u(solver.size());
    ArrayLoads loads;
    loads.jumps = {2};
    for (const double centre : {0.42, 0.51, 0.56})
    {
      const Shape drop([centre](double x, double y, double)
                       { return std::hypot(x - centre, y - 0.5) - 0.3; });
      const std::array<double, 3> point = {centre - 0.29, 0.5, 0};
      const double before = solver.evaluate(solver.view(u), {point})[0].value;
      solver.set_materials({{drop, Diffusivity{1000}}});
      solver.carry_over(u);
      ASSERT_EQ(u.size(), solver.size());
      EXPECT_NEAR(solver.evaluate(solver.view(u), {point})[0].value, before, 1e-7);
      std::vector<double> b(solver.size());
      solver.assemble_right_hand_side(solver.view(b), loads);
      solver.solve(solver.view(u), solver.view(b));
      EXPECT_NEAR(solver.integral(solver.view(u)), 2 * M_PI * 0.09, 1e-7);
    }
  }
} // namespace SchwarzMG::tests
