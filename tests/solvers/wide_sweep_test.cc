// Rough problems of every kind on stretched and graded cells, against a sparse direct solver.

#include "support/array_cases.h"
#include "support/assembled.h"

#include <gtest/gtest.h>

#include <iostream>

namespace SchwarzMG::tests
{
  namespace
  {
    /// Any walls, basis and λ. Cells up to 1:1:1000 and graded by up to 5, a contrast of up to 10⁹
    /// less what the cells' shape takes, a ν per direction, a slope inside the cells, and solids.
    struct WideProblem
    {
      WideProblem(Random &random, const int dim)
        : test_case(
            stretched(random, random_case(random, dim, dim == 2 ? 8 : 3, dim == 2 ? 8 : 4))),
          problem(array_problem(test_case)),
          nu(patterned(problem, static_cast<Pattern>(random.integer(0, 3)),
                       std::pow(10, random.real(1, most_orders())), random)),
          across(patterned(problem, Pattern::binary,
                           random.coin() ? 1 : std::pow(10, random.real(-4, 0)), random)),
          solid(problem, [&, share = random.coin() ? 0 : random.real(0, 0.4)](const Index3 &cell)
                { return cell != Index3{} && random.real(0, 1) < share ? 1 : 0; }),
          condition{static_cast<WallType>(random.integer(0, 2)), random.real(0.1, 5)},
          slope(random.integer(0, 2) > 0 ? 0 : random.real(0, 5))
      {
        problem.diffusivity = {[this](double x, double y, double z) {
          return scalar({x, y, z}, {x, y, z});
        }};
        problem.diffusivity.directional[dim - 1] = [this](double x, double y, double z) {
          return scalar({x, y, z}, {x, y, z}) * at(across, {x, y, z});
        };
        if (std::count(across.values.begin(), across.values.end(), 1) == length(across.values))
          problem.diffusivity.directional = {};
        if (std::count(solid.values.begin(), solid.values.end(), 1) > 0)
          problem.solids = {{solid.view(), {condition.type, condition.robin_coefficient}}};
      }

      static TestCase stretched(Random &random, TestCase test_case)
      {
        const int dim = test_case.grid.dim;
        const int odd_axis = random.integer(0, dim - 1);
        const double stretch = random.integer(0, 3) == 0 ? 1 : std::pow(1000, random.real(-1, 1));
        const double grading = random.coin() ? 1 : random.real(1, 5);
        for (int d = 0; d < dim; ++d)
        {
          std::vector<double> &edges = test_case.grid.edges[d];
          const std::vector<double> old = edges;
          double factor = d == odd_axis ? stretch : 1;
          for (Index cell = 1; cell < length(edges);
               ++cell, factor *= std::pow(grading, random.integer(-1, 1)))
            edges[cell] =
              edges[cell - 1] + factor * (grading > 1 ? 0.3 : old[cell] - old[cell - 1]);
        }
        return test_case;
      }

      /// The reference needs digits to spare.
      double most_orders() const
      {
        return std::max(2., 9 - std::log10(test_case.grid.aspect_ratio()));
      }

      double at(const CellValues &field, const Position &x) const
      {
        Index3 cell = {};
        for (int d = 0; d < test_case.grid.dim; ++d)
          cell[d] = test_case.grid.cell_at(d, x[d]);
        return field.values[flatten(cell, field.shape)];
      }

      double scalar(const Position &x, const Position &inside) const
      {
        const Index cell = test_case.grid.cell_at(0, inside[0]);
        return at(nu, inside) *
               (1 + slope * (x[0] - test_case.grid.edges[0][cell]) / test_case.grid.width(0, cell));
      }

      template <int dim>
      AssembledSystem assembled() const
      {
        using Point = dealii::Point<dim>;
        const auto place = [](const Point &p) { return Position{p[0], p[1], p[dim - 1]}; };
        SerialMesh<dim> mesh(test_case);
        mesh.number_lexicographically();
        Refinements<dim> refinements;
        refinements.anisotropy = [&](const int d, const Point &center)
        { return d == dim - 1 ? at(across, place(center)) : 1; };
        refinements.solid = [&](const Point &center)
        { return at(solid, place(center)) > 0 ? std::optional(condition) : std::nullopt; };
        return assemble<dim>(
          mesh, dealii::Functions::ZeroFunction<dim>(),
          [&](const Point &p, const Point &center) { return scalar(place(p), place(center)); },
          refinements);
      }

      const TestCase test_case;
      ArrayProblem problem;
      const CellValues nu, across, solid;
      const Wall condition;
      const double slope;
    };

    Report compare_wide(const unsigned int seed, const Method method)
    {
      Random random(seed);
      const WideProblem wide(random, 2 + static_cast<int>(seed % 2));
      const Grid &grid = wide.test_case.grid;
      SCOPED_TRACE(testing::Message() << "seed " << seed << ", aspect ratio " << grid.aspect_ratio()
                                      << ", " << wide.test_case);
      Settings settings;
      settings.method = method;
      ArraySolver solver(wide.problem, wide.test_case.element, MPI_COMM_SELF, settings);
      const ScalarField source = [&](double x, double y, double)
      {
        return 1 + 0.5 * std::sin(2 * (x - grid.edges[0][0]) / grid.extent(0) -
                                  (y - grid.edges[1][0]) / grid.extent(1));
      };
      AssembledSystem system = grid.dim == 2 ? wide.assembled<2>() : wide.assembled<3>();
      solver.interpolate(OutputArray(system.right_hand_side.begin(), solver.shape()), source);
      system.right_hand_side.scale(system.mass);
      try
      {
        EXPECT_LT(relative_difference(solve(solver, {source}), system.solve()), 1e-6);
        EXPECT_LE(solver.last_report().n_iterations(), wide.slope == 0 ? 80 : 200);
      }
      catch (const SolveFailed &failure)
      {
        ADD_FAILURE() << failure.what();
      }
      return solver.last_report();
    }

    void wide_sweep(const unsigned int n_problems, const Method method)
    {
      std::vector<unsigned int> counts;
      unsigned int most_with_checks = 0, n_changed = 0;
      for (unsigned int seed = 0; seed < n_problems; ++seed)
      {
        const Report report = compare_wide(seed, method);
        counts.push_back(report.n_iterations());
        most_with_checks =
          std::max(most_with_checks, report.n_iterations() + report.n_check_cycles);
        n_changed += report.changes.empty() ? 0 : 1;
      }
      std::sort(counts.begin(), counts.end());
      std::cout << "Iterations: median " << counts[n_problems / 2] << ", most " << counts.back()
                << ", with checks " << most_with_checks << "; " << n_changed << " changed course\n";
    }
  } // namespace

  TEST(Wide, AutoGivesTheResultOfASparseDirectSolver)
  {
    wide_sweep(80, Method::automatic);
  }

  TEST(Wide, SoDoesTheTwin)
  {
    wide_sweep(40, Method::low_order_cg);
  }

  // The first step is exact in these, and the next ones see nothing but round-off.
  TEST(Wide, OneColumnIsTheWholeOfASingularProblem)
  {
    for (const unsigned int seed : {208, 570, 1372, 2118, 2712})
      EXPECT_LE(compare_wide(seed, Method::automatic).n_iterations(), 5U);
  }

  TEST(Wide, APenaltyThatIsTooSmallForTheJumpsIsNamed)
  {
    Random random(4235);
    WideProblem wide(random, 3);
    ArraySolver indefinite(wide.problem, wide.test_case.element, MPI_COMM_SELF);
    indefinite.take_warnings(); // The problem draws an α for walls of any type.
    EXPECT_THROW(solve(indefinite, {1}), SolveFailed);
    ASSERT_EQ(indefinite.last_report().warnings.size(), 1U);
    EXPECT_NE(indefinite.last_report().warnings[0].find("Penalty factor"), std::string::npos);

    wide.problem.penalty_factor = 2;
    ArraySolver definite(wide.problem, wide.test_case.element, MPI_COMM_SELF);
    EXPECT_NO_THROW(solve(definite, {1}));
  }

  TEST(SlowWide, FiveHundredByAuto)
  {
    wide_sweep(500, Method::automatic);
  }

  TEST(SlowWide, FiveHundredByTheTwin)
  {
    wide_sweep(500, Method::low_order_cg);
  }
} // namespace SchwarzMG::tests
