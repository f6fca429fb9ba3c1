// A deal.II user's program. It prints u at the centre, and whether its own Assert fires.

#include <schwarzmg/schwarzmg.h>

#include <deal.II/base/mpi.h>
#include <deal.II/fe/fe_dgq.h>
#include <deal.II/grid/grid_generator.h>

#include <iostream>

using namespace dealii;

int main(int argc, char **argv) // NOLINT(bugprone-exception-escape)
{
  // This one is still alive when MPI is finalized.
  std::optional<SchwarzMG::Solver<2>> survivor;
  const Utilities::MPI::MPI_InitFinalize mpi(argc, argv, 1);
  SchwarzMG::Settings settings;
  settings.method = SchwarzMG::Method::multigrid_cg;
  settings.multigrid.coarse_solver = SchwarzMG::CoarseSolver::amg;
  survivor.emplace(SchwarzMG::Box<2>::uniform({0, 0}, {1, 1}, {16, 16}), SchwarzMG::Element{2},
                   MPI_COMM_WORLD, SchwarzMG::Problem<2>{}, settings);

  Triangulation<2> triangulation;
  GridGenerator::subdivided_hyper_cube(triangulation, 4);
  DoFHandler<2> dof_handler(triangulation);
  dof_handler.distribute_dofs(FE_DGQ<2>(8));
  SchwarzMG::Solver<2> solver(dof_handler);
  Vector<double> u(dof_handler.n_dofs()), b(u);
  solver.assemble_right_hand_side(b, Functions::ConstantFunction<2>(1));
  solver.solve(u, b);
  std::cout << SchwarzMG::Solution<2>(dof_handler, u).values_at({{0.5, 0.5}})[0];

  deal_II_exceptions::disable_abort_on_exception();
  try
  {
    Assert(u.all_zero(), ExcInternalError());
    std::cout << " unchecked\n";
  }
  catch (const ExceptionBase &)
  {
    std::cout << " checked\n";
  }
}
