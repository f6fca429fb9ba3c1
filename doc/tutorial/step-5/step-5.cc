// step-5: an L-shaped domain with conditions by boundary id. README.md has the introduction.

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
  enum Boundary : types::boundary_id
  {
    insulator,
    hot_end,
    cold_end
  };

  // Three unit squares: (0, 2)² without its upper right quarter.
  void make_mesh(Triangulation<2> &triangulation, const unsigned int n_refinements)
  {
    GridGenerator::subdivided_hyper_L(triangulation, {2, 2}, {0, 0}, {2, 2}, {-1, -1});
    for (const auto &face : triangulation.active_face_iterators())
      if (face->at_boundary())
        face->set_boundary_id(face->center()[1] > 1.9   ? hot_end
                              : face->center()[0] > 1.9 ? cold_end
                                                        : insulator);
    triangulation.refine_global(n_refinements);
  }

  bool run(const std::string &output_directory)
  {
    // Conditions by id are what allows a mesh with cells missing from its box.
    SchwarzMG::Problem<2> problem;
    problem.boundary_conditions = {{insulator, {SchwarzMG::WallType::neumann}},
                                   {hot_end, {SchwarzMG::WallType::dirichlet}},
                                   {cold_end, {SchwarzMG::WallType::dirichlet}}};
    const Functions::ConstantFunction<2> one(1);
    const SchwarzMG::BoundaryData<2> values = {{hot_end, &one}};
    const ConditionalOStream out(std::cout, Utilities::MPI::this_mpi_process(MPI_COMM_WORLD) == 0);

    double resistance = 0;
    for (const unsigned int n_refinements : {2, 3, 4, 5})
    {
      parallel::distributed::Triangulation<2> triangulation(MPI_COMM_WORLD);
      make_mesh(triangulation, n_refinements);
      DoFHandler<2> dof_handler(triangulation);
      dof_handler.distribute_dofs(FE_DGQ<2>(6));

      SchwarzMG::Solver<2> solver(dof_handler, problem);
      SchwarzMG::DistributedVector u, b;
      solver.initialize_dof_vector(u);
      solver.initialize_dof_vector(b);
      solver.assemble_right_hand_side(b, Functions::ZeroFunction<2>(), {}, values);
      const SchwarzMG::Report report = solver.solve(u, b);

      // The flux is the scheme's own, so what enters at one end leaves at the other.
      const auto fluxes = solver.fluxes(u, {}, values).by_id;
      resistance = 1 / fluxes.at(hot_end);
      out << triangulation.n_global_active_cells() << " cells: " << report.n_iterations()
          << " cycles, resistance " << resistance << std::endl;
      if (std::abs(fluxes.at(hot_end) + fluxes.at(cold_end)) > 1e-7)
        return false;
      SchwarzMG::Solution<2>(dof_handler, u).write_hdf5(output_directory);
    }

    // Conformal mapping gives the corner square 1 - 2 ln(2) / π, if the arms are long.
    return std::abs(resistance - (3 - 2 * std::log(2.) / numbers::PI)) < 1e-3;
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
