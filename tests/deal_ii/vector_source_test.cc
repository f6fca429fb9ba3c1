#include <schwarzmg/schwarzmg.h>

#include <deal.II/fe/fe_dgq.h>
#include <deal.II/grid/grid_generator.h>

#include <gtest/gtest.h>

#include <sys/resource.h>

namespace SchwarzMG::tests
{
  using namespace dealii;

  namespace
  {
    using Formula2 = ScalarFunctionFromFunctionObject<2>;

    const Formula2 two_layers([](const Point<2> &p) { return p[0] < 0.5 ? 1. : 3.; });

    Solver<2> layered_solver(const std::array<WallType, 2> &types, const unsigned int n_cells = 4)
    {
      Problem<2> problem;
      problem.diffusivity = &two_layers;
      for (int wall = 0; wall < 4; ++wall)
        problem.walls[wall].type = types[wall / 2];
      return {Box<2>::uniform({0, 0}, {1, 1}, {n_cells, n_cells}), {3}, MPI_COMM_WORLD, problem};
    }

    std::array<DistributedVector, 3> three_vectors(const Solver<2> &solver)
    {
      std::array<DistributedVector, 3> vectors;
      for (DistributedVector &vector : vectors)
        solver.initialize_dof_vector(vector);
      return vectors;
    }

    long page_faults()
    {
      rusage usage = {};
      getrusage(RUSAGE_SELF, &usage);
      return usage.ru_minflt;
    }
  } // namespace

  TEST(Parallel, AProjectionLeavesTheInflow)
  {
    Solver<2> solver = layered_solver({WallType::neumann, WallType::periodic});
    auto [vx, vy, p] = three_vectors(solver);
    solver.interpolate(vx, Formula2([](const Point<2> &x) { return x[0] < 0.25 ? x[0] : -4; }));
    solver.interpolate(vy, two_layers);
    const Functions::ConstantFunction<2> in(2), out(-2);
    EXPECT_THROW(solver.project({vx, vx}, p), InvalidInput);
    solver.project({vx, vy}, p, {&in, &out});
    EXPECT_NEAR(solver.fluxes(p).walls[0], 2, 1e-12);

    vx.add(-2);
    solver.interpolate(p, two_layers);
    vy -= p;
    EXPECT_LT(vx.linfty_norm() + vy.linfty_norm(), 1e-8);
  }

  TEST(Parallel, AVectorSourceAndAMeanGradientAddUp)
  {
    Solver<2> solver = layered_solver({WallType::periodic, WallType::periodic});
    auto [u, b, unused] = three_vectors(solver);
    const VectorSource<2> drive = {{&two_layers, nullptr}, {3, 1}};
    solver.assemble_right_hand_side(b, Functions::ZeroFunction<2>(), {}, {}, drive);
    solver.solve(u, b);
    const std::array<double, 2> mean = solver.mean_flux(u, {}, {}, drive);
    EXPECT_NEAR(mean[0], 1.5 * (1 - 3), 1e-8);
    EXPECT_NEAR(mean[1], -2, 1e-8);
  }

  TEST(Parallel, LayersHaveBothMeansAsTheirEffectiveDiffusivity)
  {
    for (const auto &[kind, type] : {std::pair(CellProblem::periodic, WallType::periodic),
                                     std::pair(CellProblem::walls, WallType::robin)})
    {
      const EffectiveDiffusivity study = layered_solver({type, type}).effective_diffusivity(kind);
      EXPECT_NEAR(study.matrix[0][0], 1.5, 1e-13);
      EXPECT_NEAR(study.matrix[1][1], 2, 1e-13);
      EXPECT_NEAR(study.matrix[0][1], 0, 1e-13);
    }
  }

  TEST(Solver, AHoleInTheMeshInsulates)
  {
    Triangulation<2> whole, triangulation;
    GridGenerator::subdivided_hyper_cube(whole, 3);
    GridGenerator::create_triangulation_with_removed_cells(
      whole, {std::next(whole.begin_active(), 3), std::next(whole.begin_active(), 4)},
      triangulation);
    DoFHandler<2> dof_handler(triangulation);
    dof_handler.distribute_dofs(FE_DGQ<2>(2));
    Problem<2> problem;
    problem.boundary_conditions = {{0, {WallType::neumann}}};
    Solver<2> solver(dof_handler, problem);
    const EffectiveDiffusivity study = solver.effective_diffusivity(CellProblem::walls);
    EXPECT_NEAR(study.porosity, 7. / 9, 1e-14);
    EXPECT_GT(study.matrix[0][0], 2. / 3); // Two whole rows carry that much, and slices more.
    EXPECT_LT(study.matrix[0][0], 3. / 4);
  }

  TEST(Solver, LaterProjectionsTouchNoNewArray)
  {
    Solver<2> solver = layered_solver({WallType::neumann, WallType::neumann}, 96);
    auto [vx, vy, p] = three_vectors(solver);
    long before = 0;
    for (int step = 0; step < 6; ++step)
    {
      before = step == 2 ? page_faults() : before;
      vx.add(1);
      vy.add(step);
      solver.project({vx, vy}, p);
    }
    EXPECT_LT(page_faults() - before, p.size() * sizeof(double) / 4096);
  }
} // namespace SchwarzMG::tests
