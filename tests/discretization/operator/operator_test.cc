#include "support/assembled.h"

#include <schwarzmg/schwarzmg.h>

#include <gtest/gtest.h>

namespace SchwarzMG::tests
{
  using namespace dealii;

  namespace
  {
    /// A ν that jumps by up to 100 between cells, and is linear inside each.
    template <int dim>
    CellDiffusivity<dim> patchy_diffusivity()
    {
      return [](const Point<dim> &p, const Point<dim> &center)
      {
        return std::pow(10, std::sin(17 * center[0] + 29 * center[1] + 7 * center[dim - 1])) *
               (1 + 0.5 * (p[0] - center[0]) - 0.4 * (p[dim - 1] - center[dim - 1]));
      };
    }

    template <int dim>
    void compare_with_assembled(const TestCase &test_case, Random &random, const bool variable)
    {
      SCOPED_TRACE(test_case);
      SerialMesh<dim> mesh(test_case);
      mesh.number_randomly(random);
      const auto data = wavy_function<dim>();
      const CellDiffusivity<dim> nu = variable ? patchy_diffusivity<dim>() : nullptr;
      const AssembledSystem system = assemble(mesh, data, nu);

      const ScalarFunctionFromFunctionObject<dim> diffusivity(
        [&](const Point<dim> &p)
        {
          Point<dim> center;
          for (int d = 0; d < dim; ++d)
          {
            const Index cell = test_case.grid.cell_at(d, p[d]);
            center[d] = test_case.grid.edges[d][cell] + test_case.grid.width(d, cell) / 2;
          }
          return nu(p, center);
        });
      Problem<dim> problem = test_case.problem<dim>();
      problem.diffusivity = variable ? &diffusivity : nullptr;
      Settings settings;
      settings.method = random.coin() && !variable ? Method::direct : Method::multigrid_cg;
      Solver<dim> solver(mesh.dof_handler, problem, settings);

      // A variable ν is sampled 1e-11 cell widths inside the faces.
      const double tolerance = variable ? 1e-11 : 1e-12;
      Vector<double> u(mesh.dof_handler.n_dofs());
      Vector<double> result(u.size());
      random.fill(u);
      solver.system_matrix().vmult(result, u);
      EXPECT_LT(relative_difference(result, system.multiply(u)), tolerance);

      u = 1;
      solver.mass_matrix().vmult(result, u);
      EXPECT_LT(relative_difference(result, system.mass), 1e-12);

      solver.assemble_right_hand_side(result, data, data);
      EXPECT_LT(relative_difference(result, system.right_hand_side), tolerance);

      // The solution, in the caller's random numbering, satisfies the assembled system.
      u = 0;
      const Report report = solver.solve(u, system.right_hand_side);
      Vector<double> residual = system.multiply(u);
      residual -= system.right_hand_side;
      residual.add(report.source_shift, system.mass);
      EXPECT_LT(residual.l2_norm(), (variable ? 1e-9 : 1.1e-10) * system.right_hand_side.l2_norm());
      if (solver.is_singular())
      {
        EXPECT_LT(std::abs(u * system.mass), 1e-12 * u.linfty_norm() * system.mass.l1_norm());
      }
    }

    void compare_random_cases(const unsigned int n_cases, const bool variable)
    {
      for (unsigned int seed = 0; seed < n_cases; ++seed)
      {
        SCOPED_TRACE(seed);
        Random random(seed);
        if (seed % 2 == 0)
          compare_with_assembled<2>(random_case(random, 2, 9, 6), random, variable);
        else
          compare_with_assembled<3>(random_case(random, 3, 4, 3), random, variable);
      }
    }

    /// The L2 error of u = sin(2x + y) for ν = 2 + slope sin(x), between Dirichlet walls.
    double error_on(const unsigned int n_cells, const Element &element, const double slope)
    {
      using Lambda = ScalarFunctionFromFunctionObject<2>;
      const Lambda exact([](const Point<2> &p) { return std::sin(2 * p[0] + p[1]); });
      const Lambda nu([=](const Point<2> &p) { return 2 + slope * std::sin(p[0]); });
      const Lambda source(
        [&](const Point<2> &p)
        {
          return 5 * nu.value(p) * exact.value(p) -
                 2 * slope * std::cos(p[0]) * std::cos(2 * p[0] + p[1]);
        });
      Problem<2> problem;
      problem.diffusivity = &nu;
      Settings settings;
      settings.relative_tolerance = 1e-14;
      Solver<2> solver(Box<2>::uniform({0, 0}, {4, 4}, {n_cells, n_cells}), element, MPI_COMM_SELF,
                       problem, settings);
      DistributedVector u, b;
      solver.initialize_dof_vector(u);
      solver.initialize_dof_vector(b);
      solver.assemble_right_hand_side(b, source, exact);
      solver.solve(u, b);
      return Solution<2>(solver.dof_handler(), u).errors(exact).l2;
    }
  } // namespace

  TEST(Operator, EqualsTheAssembledSystem)
  {
    compare_random_cases(120, false);
  }

  TEST(Operator, EqualsTheAssembledSystemWithVariableDiffusivity)
  {
    compare_random_cases(60, true);
  }

  TEST(Operator, ErrorFallsAtOrderPPlusOne)
  {
    for (const double slope : {0., 1.})
      for (const Basis basis : {Basis::gauss_lobatto, Basis::gauss})
        for (unsigned int degree = 1; degree <= 5; ++degree)
          EXPECT_NEAR(
            std::log2(error_on(16, {degree, basis}, slope) / error_on(32, {degree, basis}, slope)),
            degree + 1, 0.2)
            << "degree " << degree << ", slope " << slope;
  }

  TEST(Operator, ABodyOfRevolutionMatchesTheAssembledMatrix)
  {
    Random random(23);
    for (int n = 0; n < 60; ++n)
    {
      TestCase test_case = random_case(random, 2, 7, 4);
      Grid &grid = test_case.grid;
      grid.coordinates = CoordinateSystem::axisymmetric;
      const double shift = (n % 3 == 0 ? random.real(0.01, 3) : 0) - grid.edges[0][0];
      for (double &edge : grid.edges[0])
        edge += shift;
      if (std::exchange(grid.periodic[0], false))
        test_case.walls[0] = test_case.walls[1] = {};
      if (grid.has_axis())
        test_case.walls[0] = {};
      compare_with_assembled<2>(test_case, random, n % 2 == 0);
    }
  }
} // namespace SchwarzMG::tests
