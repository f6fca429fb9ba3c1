// step-1: the Poisson equation on your own mesh and DoFHandler. README.md has the introduction.

#include <schwarzmg/schwarzmg.h>

#include <deal.II/base/conditional_ostream.h>
#include <deal.II/base/mpi.h>
#include <deal.II/distributed/tria.h>
#include <deal.II/fe/fe_dgq.h>
#include <deal.II/grid/grid_generator.h>

#include <iostream>

using namespace dealii;

namespace
{
  // The exact solution is a Gaussian bump near one corner of the unit cube.
  const Point<3> center(0.25, 0.25, 0.5);
  constexpr double sharpness = 30;

  double bump(const Point<3> &p)
  {
    return std::exp(-sharpness * p.distance_square(center));
  }

  double minus_laplacian(const Point<3> &p)
  {
    return sharpness * (6 - 4 * sharpness * p.distance_square(center)) * bump(p);
  }

  bool run(const std::string &output_directory)
  {
    // Mesh and DoFHandler are plain deal.II. The cells are narrower around the bump.
    parallel::distributed::Triangulation<3> triangulation(MPI_COMM_WORLD);
    GridGenerator::subdivided_hyper_rectangle(triangulation,
                                              {{0.25, 0.25, 0.5}, {0.25, 0.25, 0.5}, {0.5, 0.5}},
                                              Point<3>(), Point<3>(1, 1, 1));
    triangulation.refine_global(1);
    DoFHandler<3> dof_handler(triangulation);
    dof_handler.distribute_dofs(FE_DGQ<3>(8));

    const ScalarFunctionFromFunctionObject<3> exact(bump);
    const ScalarFunctionFromFunctionObject<3> source(minus_laplacian);

    // The solver part. By default ν = 1, λ = 0, and every wall is a Dirichlet wall.
    SchwarzMG::Solver<3> solver(dof_handler);
    SchwarzMG::DistributedVector u, b;
    solver.initialize_dof_vector(u);
    solver.initialize_dof_vector(b);
    solver.assemble_right_hand_side(b, source, exact);
    const SchwarzMG::Report report = solver.solve(u, b);

    // u is in the DoFHandler's numbering, so DataOut and VectorTools accept it. At this degree
    // SchwarzMG::Solution does the same jobs in far less time and memory.
    const SchwarzMG::Solution<3> solution(dof_handler, u);
    const double error = solution.errors(exact).l2;
    solution.write_vtu(output_directory);
    solution.write_hdf5(output_directory);

    ConditionalOStream(std::cout, Utilities::MPI::this_mpi_process(MPI_COMM_WORLD) == 0)
      << "Unknowns:   " << dof_handler.n_dofs() << "\nIterations: " << report.n_iterations()
      << "\nL2 error:   " << error << std::endl;
    return error < 2e-7;
  }
} // namespace

int main(int argc, char **argv)
{
  try
  {
    const Utilities::MPI::MPI_InitFinalize mpi(argc, argv, 1);
    return run(argc > 1 ? argv[1] : "output") ? 0 : 1;
  }
  catch (const std::exception &error)
  {
    std::cerr << error.what() << '\n';
    return 1;
  }
}
