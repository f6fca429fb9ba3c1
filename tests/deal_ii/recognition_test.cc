#include "support/assembled.h"

#include <schwarzmg/schwarzmg.h>

#include <deal.II/base/quadrature_lib.h>
#include <deal.II/distributed/tria.h>
#include <deal.II/dofs/dof_renumbering.h>
#include <deal.II/fe/fe_dgq.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/fe_system.h>
#include <deal.II/grid/grid_generator.h>
#include <deal.II/grid/grid_tools.h>
#include <deal.II/numerics/vector_tools_interpolate.h>

#include <gtest/gtest.h>

namespace SchwarzMG::tests
{
  using namespace dealii;

  namespace
  {
    template <int dim>
    void expect_refusal(const Triangulation<dim> &triangulation, const FiniteElement<dim> &fe,
                        const std::string &reason)
    {
      DoFHandler<dim> dof_handler(triangulation);
      dof_handler.distribute_dofs(fe);
      try
      {
        const Solver<dim> solver(dof_handler);
        ADD_FAILURE() << "no refusal for: " << reason;
      }
      catch (const InvalidInput &error)
      {
        const std::string message = error.what();
        EXPECT_EQ(message.rfind("The cell ", 0), 0U) << message;
        EXPECT_NE(message.find(reason), std::string::npos) << message;
      }
    }

    /// A harmonic quadratic is in the space, so its nodal values must come out.
    template <int dim>
    void expect_exact_solution(const DoFHandler<dim> &dof_handler)
    {
      const ScalarFunctionFromFunctionObject<dim> exact(
        [](const Point<dim> &p)
        { return p[0] * p[0] - p[1] * p[1] + 3 * p[0] + p[1] * p[0] + 2 * p[dim - 1]; });
      Solver<dim> solver(dof_handler);
      DistributedVector u, b, expected;
      for (DistributedVector *vector : {&u, &b, &expected})
        solver.initialize_dof_vector(*vector);
      solver.assemble_right_hand_side(b, Functions::ZeroFunction<dim>(), exact);
      solver.solve(u, b);
      VectorTools::interpolate(dof_handler, exact, expected);
      u -= expected;
      EXPECT_LT(u.linfty_norm(), 1e-11);
    }
  } // namespace

  TEST(Recognition, RefusesCurvedCells)
  {
    Triangulation<2> triangulation;
    GridGenerator::hyper_ball(triangulation);
    expect_refusal(triangulation, FE_DGQ<2>(2), "curved");
  }

  TEST(Recognition, RefusesHolesAndCuts)
  {
    Triangulation<3> whole;
    Triangulation<3> with_hole;
    GridGenerator::subdivided_hyper_cube(whole, 3);
    GridGenerator::create_triangulation_with_removed_cells(
      whole, {std::next(whole.begin_active(), 13)}, with_hole);
    expect_refusal(with_hole, FE_DGQ<3>(2), "hole");
    Triangulation<2> with_cut;
    GridGenerator::hyper_cube_slit(with_cut);
    expect_refusal(with_cut, FE_DGQ<2>(2), "cut");
  }

  TEST(Recognition, RefusesOtherElements)
  {
    Triangulation<2> triangulation;
    GridGenerator::subdivided_hyper_cube(triangulation, 2);
    expect_refusal(triangulation, FE_Q<2>(2), "FE_Q<2>(2)");
    expect_refusal(triangulation, FE_DGQ<2>(0), "FE_DGQ<2>(0)");
    expect_refusal(triangulation, FE_DGQHermite<2>(4), "Hermite");
    expect_refusal(triangulation, FE_DGQArbitraryNodes<2>(QIterated<1>(QTrapezoid<1>(), 3)),
                   "Gauss points");
    expect_refusal(triangulation, FESystem<2>(FE_DGQ<2>(2), 2), "FESystem");
  }

  TEST(Recognition, AcceptsCellsWhoseAxesPointAnyWay)
  {
    Triangulation<3> triangulation;
    GridGenerator::subdivided_hyper_rectangle(triangulation, {2, 3, 4}, Point<3>(),
                                              Point<3>(1, 2, 3));
    GridTools::transform([](const Point<3> &p) { return Point<3>(-p[2], p[0], -p[1]); },
                         triangulation);
    DoFHandler<3> dof_handler(triangulation);
    dof_handler.distribute_dofs(FE_DGQ<3>(3));
    expect_exact_solution(dof_handler);
  }

  TEST(Parallel, EveryRankLearnsOfHangingNodes)
  {
    parallel::distributed::Triangulation<2> triangulation(MPI_COMM_WORLD);
    GridGenerator::hyper_cube(triangulation);
    triangulation.refine_global(3);
    for (const auto &cell : triangulation.active_cell_iterators())
      if (cell->is_locally_owned() && cell->center().distance(Point<2>(1, 1)) < 0.1)
        cell->set_refine_flag();
    triangulation.execute_coarsening_and_refinement();
    expect_refusal<2>(triangulation, FE_DGQ<2>(2), "hanging nodes");
  }

  TEST(Parallel, AcceptsAGradedAndRenumberedDistributedMesh)
  {
    parallel::distributed::Triangulation<3> triangulation(MPI_COMM_WORLD);
    GridGenerator::subdivided_hyper_rectangle(triangulation, {{0.1, 0.3, 0.6}, {1, 1}, {0.5}},
                                              Point<3>(), Point<3>(1, 2, 0.5));
    triangulation.refine_global(1);
    DoFHandler<3> dof_handler(triangulation);
    dof_handler.distribute_dofs(FE_DGQArbitraryNodes<3>(QGauss<1>(3)));

    std::vector<types::global_dof_index> numbers;
    dof_handler.locally_owned_dofs().fill_index_vector(numbers);
    std::shuffle(numbers.begin(), numbers.end(), Random(1).engine);
    dof_handler.renumber_dofs(numbers);
    expect_exact_solution(dof_handler);
  }
} // namespace SchwarzMG::tests
