#include "support/array_cases.h"
#include "support/assembled.h"

#include <gtest/gtest.h>

#include <iostream>

namespace SchwarzMG::tests
{
  namespace
  {
    unsigned int cycles_with(ArrayProblem problem, const Element &element, const Pattern pattern,
                             const double contrast, const unsigned int seed = 1,
                             MPI_Comm communicator = MPI_COMM_SELF)
    {
      Random random(seed);
      const CellValues nu = patterned(problem, pattern, contrast, random);
      problem.diffusivity = {nu.view()};
      return count_cycles(problem, element, communicator);
    }

    /// Any walls, basis, grading and λ, with a contrast of up to 10⁹ between cells and a slope in
    /// each.
    template <int dim>
    unsigned int compare_with_sparse_direct_solve(const unsigned int seed,
                                                  const Settings &settings = {})
    {
      using Point = dealii::Point<dim>;
      Random random(seed);
      const TestCase test_case = random_case(random, dim, dim == 2 ? 8 : 3, dim == 2 ? 8 : 4);
      ArrayProblem problem = array_problem(test_case);
      const double contrast = std::pow(10, random.real(1, 9));
      const CellValues nu =
        patterned(problem, static_cast<Pattern>(random.integer(0, 3)), contrast, random);
      const double slope = random.coin() ? 0 : random.real(0, 5);
      const auto in_cell = [&](const Position &x, const Position &inside)
      {
        Index3 cell = {};
        for (int d = 0; d < dim; ++d)
          cell[d] = test_case.grid.cell_at(d, inside[d]);
        const double across =
          (x[0] - test_case.grid.edges[0][cell[0]]) / test_case.grid.width(0, cell[0]);
        return nu.values[flatten(cell, nu.shape)] * (1 + slope * across);
      };
      problem.diffusivity = {[&](double x, double y, double z) {
        return in_cell({x, y, z}, {x, y, z});
      }};
      SCOPED_TRACE(testing::Message()
                   << "seed " << seed << ", contrast " << contrast << ", " << test_case);

      SerialMesh<dim> mesh(test_case);
      mesh.number_lexicographically();
      AssembledSystem system =
        assemble<dim>(mesh, wavy_function<dim>(),
                      [&](const Point &p, const Point &center) {
                        return in_cell({p[0], p[1], 0}, {center[0], center[1], center[dim - 1]});
                      });
      ArraySolver solver(problem, test_case.element, MPI_COMM_SELF, settings);
      const ScalarField source = [](double x, double y, double)
      { return 1 + 0.5 * std::sin(2 * x - y); };
      solver.interpolate(OutputArray(system.right_hand_side.begin(), solver.shape()), source);
      system.right_hand_side.scale(system.mass);
      try
      {
        EXPECT_LT(relative_difference(solve(solver, {source}), system.solve()), 1e-6);
      }
      catch (const SolveFailed &failure)
      {
        ADD_FAILURE() << failure.what();
      }
      return solver.last_report().n_iterations();
    }

    void sweep(const unsigned int n_problems)
    {
      std::vector<unsigned int> counts;
      for (unsigned int seed = 0; seed < n_problems; ++seed)
        counts.push_back(seed % 2 == 0 ? compare_with_sparse_direct_solve<2>(seed)
                                       : compare_with_sparse_direct_solve<3>(seed));
      std::sort(counts.begin(), counts.end());
      std::cout << "Cycles: median " << counts[n_problems / 2] << ", most " << counts.back()
                << '\n';
    }

    enum class Obstacle
    {
      step,
      block,
      plate
    };

    /// They keep their shape on any multiple of 6³ cells.
    unsigned int cycles_around(const Obstacle obstacle, const WallType type, const int n_cells,
                               const Element &element)
    {
      ArrayProblem problem = uniform_box(3, n_cells, {6, 6, 6});
      const auto where = [obstacle](const double x, const double y, const double z)
      {
        if (obstacle == Obstacle::step)
          return x > 3 && y > 3;
        if (obstacle == Obstacle::block)
          return std::max({std::abs(x - 3), std::abs(y - 3), std::abs(z - 3)}) < 1;
        return x > 3 && x < 4 && y > 2 && z > 2;
      };
      problem.solids = {{where, {type}}};
      return count_cycles(problem, element);
    }

    void check_obstacles(const int n_cells)
    {
      for (const Obstacle obstacle : {Obstacle::step, Obstacle::block, Obstacle::plate})
        for (const WallType type : {WallType::neumann, WallType::dirichlet})
          for (const auto &[element, bound] : {std::pair<Element, unsigned int>{{4}, 9},
                                               {{8}, 12},
                                               {{4, Basis::gauss}, 14},
                                               {{8, Basis::gauss}, 14}})
            EXPECT_LE(cycles_around(obstacle, type, n_cells, element), bound)
              << "obstacle " << static_cast<int>(obstacle) << ", type " << static_cast<int>(type)
              << ", degree " << element.degree;
    }

    void check_random_media(const int n_cells, const std::vector<unsigned int> &degrees)
    {
      for (const unsigned int degree : degrees)
        for (const auto &[contrast, low_bound] : {std::pair{1e3, 20}, {1e6, 28}})
          for (const Basis basis : {Basis::gauss_lobatto, Basis::gauss})
            EXPECT_LE(cycles_with(uniform_box(3, n_cells), {degree, basis}, Pattern::random,
                                  contrast, 2, MPI_COMM_WORLD),
                      (low_bound + (degree > 6 ? 6 : 0)) * (basis == Basis::gauss ? 1.5 : 1))
              << "degree " << degree << ", contrast " << contrast;
    }
  } // namespace

  // Each bound is 3 above the count of a NumPy model of the method with exact coarse solves.
  TEST(Rough, PatternsOfCells)
  {
    for (const auto &[pattern, contrast, in_2d, in_3d] :
         {std::tuple{Pattern::inclusion, 1e4, 15, 17},
          {Pattern::random, 1e3, 17, 19},
          {Pattern::random, 1e6, 22, 23},
          {Pattern::checkerboard, 1e4, 25, 28},
          {Pattern::binary, 1e4, 22, 23}})
    {
      SCOPED_TRACE(testing::Message()
                   << "pattern " << static_cast<int>(pattern) << ", contrast " << contrast);
      EXPECT_LE(cycles_with(uniform_box(2, 8), {8}, pattern, contrast), in_2d);
      EXPECT_LE(cycles_with(uniform_box(3, 6), {4}, pattern, contrast), in_3d);
    }
    EXPECT_LE(cycles_with(uniform_box(3, 6, {10, 1, 10}), {4}, Pattern::random, 1e3), 15);
    EXPECT_LE(cycles_with(uniform_box(3, 6, {10, 1, 10}), {4}, Pattern::random, 1e6), 17);
  }

  // AMG is the whole solver here, and its Jacobi steps meet a ν that differs within a cell.
  TEST(Rough, SteepCoefficientsAtDegreeOne)
  {
    for (unsigned int seed = 0; seed < 40; ++seed)
    {
      Random random(seed);
      const int dim = random.integer(2, 3);
      const double contrast = std::pow(10, random.real(1, 6));
      const double width = std::pow(10, random.real(-2.5, -1));
      ArrayProblem problem = uniform_box(dim, random.integer(3, dim == 2 ? 30 : 12));
      problem.diffusivity = {[=](const double x, const double y, const double z)
                             {
                               const double r =
                                 std::hypot(x - 0.5, y - 0.45, dim == 2 ? 0 : z - 0.5);
                               return std::pow(contrast, (1 - std::tanh((r - 0.22) / width)) / 2);
                             }};
      EXPECT_LE(count_cycles(problem, {1}), 15) << "seed " << seed;
    }
  }

  TEST(Rough, FlatCells)
  {
    for (unsigned int seed = 0; seed < 10; ++seed)
      for (const unsigned int degree : {3, 6})
      {
        const ArrayProblem box = uniform_box(3, 6, {20, 20, 1});
        EXPECT_LE(cycles_with(box, {degree}, Pattern::random, 1e4, seed), 20)
          << "seed " << seed << ", degree " << degree;
        EXPECT_LE(cycles_with(box, {degree, Basis::gauss}, Pattern::random, 1e4, seed), 30)
          << "seed " << seed << ", degree " << degree;
      }
  }

  TEST(Rough, ThreePhaseVoxelImage)
  {
    Random random(3);
    ArrayProblem problem = uniform_box(3, 32);
    CellValues nu = grainy_image(problem, random);
    for (double &value : nu.values)
      value = value < 1. / 3 ? 1 : value < 2. / 3 ? 1e-2 : 1e-5;
    problem.diffusivity = {nu.view()};
    EXPECT_LE(count_cycles(problem, {3}), 25);
  }

  TEST(Rough, PorousSample)
  {
    Random random(4);
    ArrayProblem problem = uniform_box(3, 32);
    const CellValues solid(problem, [&](const Index3 &) { return random.real(0, 1) < 0.4; });
    problem.solids = {{solid.view(), {WallType::neumann}}};
    ArraySolver solver(problem, {3}, MPI_COMM_SELF);
    solve(solver, {1});
    EXPECT_GT(solver.n_floating_regions(), 20);
    EXPECT_LE(solver.last_report().n_iterations(), 20);
  }

  TEST(Rough, Obstacles)
  {
    check_obstacles(6);
  }

  TEST(Rough, SolutionsEqualThoseOfASparseDirectSolver)
  {
    sweep(80);
  }

  TEST(Rough, AConstantInASingularProblemHidesNoError)
  {
    // Here the first cycles diverge, and the coarse solver lets the constant grow.
    Settings settings;
    settings.multigrid.coarse_solver = CoarseSolver::cg;
    compare_with_sparse_direct_solve<2>(408, settings);
  }

  TEST(Parallel, RoughCountsHold)
  {
    check_random_media(8, {3});
  }

  TEST(SlowRough, Obstacles)
  {
    check_obstacles(24);
  }

  TEST(SlowRough, SolutionsEqualThoseOfASparseDirectSolver)
  {
    sweep(500);
  }

  TEST(SlowParallel, RoughCountsHold)
  {
    check_random_media(24, {3, 6, 12});
  }
} // namespace SchwarzMG::tests
