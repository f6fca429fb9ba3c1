// MG-CG in float, with its plain steps and its tapered overlap, against CG in double.

#include "support/array_cases.h"

#include <gtest/gtest.h>

#include <numeric>

namespace SchwarzMG::tests
{
  namespace
  {
    /// Nearly cubic cells between random walls, with a constant or a smooth ν.
    ArrayProblem tame_problem(Random &random, const int dim)
    {
      ArrayProblem problem = array_problem(random_case(random, dim, 1, 1));
      for (std::vector<double> &edges : problem.edges)
      {
        edges.resize(random.integer(3, dim == 2 ? 20 : 6));
        std::generate(edges.begin(), edges.end(),
                      [x = 0., h = random.real(0.1, 0.13)]() mutable { return x += h; });
      }
      if (random.coin())
        problem.diffusivity = {[](double x, double y, double z)
                               { return std::exp(2 * std::sin(4 * x + 3 * y) * std::cos(5 * z)); }};
      return problem;
    }

    void compare_with_double(const unsigned int seed)
    {
      SCOPED_TRACE(seed);
      Random random(seed);
      const int dim = random.integer(2, 3);
      const ArrayProblem problem = tame_problem(random, dim);
      const Element element{static_cast<unsigned int>(random.integer(2, dim == 2 ? 22 : 9)),
                            random.coin() ? Basis::gauss : Basis::gauss_lobatto};
      const ArrayLoads loads{[](double x, double y, double z)
                             { return 1 + std::sin(9 * x * y + z); }};

      Settings settings;
      settings.method = Method::multigrid_cg;
      ArraySolver in_float(problem, element, MPI_COMM_WORLD, settings);
      settings.precision = Precision::full;
      ArraySolver in_double(problem, element, MPI_COMM_WORLD, settings);
      const std::vector<double> u = solve(in_float, loads);
      const std::vector<double> expected = solve(in_double, loads);
      EXPECT_LT(u.empty() ? 0 : relative_difference(u, expected), 1e-7);
      EXPECT_EQ(in_float.choices().precision, Precision::mixed);
      EXPECT_LE(in_float.last_report().n_iterations(), in_double.last_report().n_iterations() + 1);
    }
  } // namespace

  TEST(Iteration, FloatGivesTheResultOfDoubleInAsManyCycles)
  {
    for (unsigned int seed = 0; seed < 60; ++seed)
      compare_with_double(seed);
  }

  TEST(Parallel, FloatGivesTheResultOfDoubleInAsManyCycles)
  {
    for (unsigned int seed = 0; seed < 6; ++seed)
      compare_with_double(seed);
  }

  TEST(Iteration, EveryWayOutLeavesTheTrueResidual)
  {
    for (unsigned int limit = 1; limit <= 8; ++limit)
    {
      SCOPED_TRACE(limit);
      Settings settings;
      settings.method = Method::multigrid_cg;
      settings.maximum_iterations = limit;
      settings.relative_tolerance = 1e-8;
      ArraySolver solver(uniform_box(3, 4), {5}, MPI_COMM_SELF, settings);
      std::vector<double> b(product(solver.shape())), u(b.size()), image(b.size());
      Random(limit).fill(b);
      try
      {
        solver.solve(solver.view(u), solver.view(b));
      }
      catch (const SolveFailed &)
      {
        EXPECT_EQ(solver.last_report().outcome, Outcome::iteration_limit);
      }
      solver.apply_system(solver.view(image), solver.view(u));
      const double norm = std::sqrt(
        std::inner_product(b.begin(), b.end(), image.begin(), 0., std::plus<>(),
                           [](const double x, const double y) { return (x - y) * (x - y); }));
      EXPECT_NEAR(solver.last_report().residuals.back(), norm, 1e-3 * norm);
    }
  }

  TEST(Iteration, EveryDegreeTakesFewCycles)
  {
    for (unsigned int degree = 3; degree <= max_degree; ++degree)
      for (const Basis basis : {Basis::gauss, Basis::gauss_lobatto})
      {
        Settings settings;
        settings.method = Method::multigrid_cg;
        ArrayProblem problem = uniform_box(3, 2);
        problem.edges[0] = {0, 0.5, 1, 1.5, 2, 2.5};
        ArraySolver solver(problem, {degree, basis}, MPI_COMM_SELF, settings);
        solve(solver, {1.});
        EXPECT_LE(solver.last_report().n_iterations(), 8U) << "degree " << degree;
      }
  }
} // namespace SchwarzMG::tests
