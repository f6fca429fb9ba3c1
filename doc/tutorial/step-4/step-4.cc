// step-4: the parts of the cycle in deal.II's Multigrid. README.md has the introduction.

#include <schwarzmg/deal_ii/multigrid_parts.h>
#include <schwarzmg/schwarzmg.h>

#include <deal.II/base/conditional_ostream.h>
#include <deal.II/base/mpi.h>
#include <deal.II/lac/precondition.h>
#include <deal.II/lac/solver_gmres.h>
#include <deal.II/multigrid/mg_smoother.h>
#include <deal.II/multigrid/multigrid.h>

#include <iostream>

using namespace dealii;
using SchwarzMG::DistributedVector;

namespace
{
  using Parts = SchwarzMG::MultigridParts<2>;
  using Smoother = MGSmootherBase<DistributedVector>;
  using Chebyshev = PreconditionChebyshev<Parts::LevelOperator, DistributedVector>;

  // deal.II's Chebyshev iteration around the diagonal, set up as in its own step-37.
  std::unique_ptr<Smoother> make_chebyshev(const Parts &parts)
  {
    const auto &operators = parts.level_operators();
    MGLevelObject<Chebyshev::AdditionalData> data(0, operators.max_level());
    for (unsigned int level = 0; level <= operators.max_level(); ++level)
    {
      data[level].degree = 5;
      data[level].smoothing_range = 20;
      data[level].eig_cg_n_iterations = 15;
      data[level].preconditioner =
        std::make_shared<DiagonalMatrix<DistributedVector>>(operators[level].inverse_diagonal());
    }
    auto smoother = std::make_unique<mg::SmootherRelaxation<Chebyshev, DistributedVector>>();
    smoother->initialize(operators, data);
    return smoother;
  }

  // Solves with a V-cycle of the given smoothers, and returns the number of cycles.
  unsigned int solve(const SchwarzMG::Solver<2> &solver, const Parts &parts, const Smoother &pre,
                     const Smoother &post, DistributedVector &u, const DistributedVector &b)
  {
    Multigrid<DistributedVector> cycle(parts.matrix(), parts.coarse_solver(), parts.transfer(), pre,
                                       post);
    const PreconditionMG preconditioner(solver.dof_handler(), cycle, parts.transfer());

    // The weighted Schwarz smoother is not symmetric, so SolverCG would not do.
    SolverControl control(500, 1e-10 * b.l2_norm());
    u = 0;
    SolverFGMRES<DistributedVector>(control).solve(solver.system_matrix(), u, b, preconditioner);
    return control.last_step();
  }

  bool run(const std::string &output_directory)
  {
    const ScalarFunctionFromFunctionObject<2> exact(
      [](const Point<2> &p) { return std::sin(3 * p[0]) * std::exp(p[1]); });
    const ScalarFunctionFromFunctionObject<2> source([&](const Point<2> &p)
                                                     { return 8 * exact.value(p); });
    const ConditionalOStream out(std::cout, Utilities::MPI::this_mpi_process(MPI_COMM_WORLD) == 0);

    bool all_is_well = true;
    for (const unsigned int aspect_ratio : {1, 4, 16})
    {
      const SchwarzMG::Solver<2> solver(
        SchwarzMG::Box<2>::uniform({0, 0}, {1, 1}, {4, 4 * aspect_ratio}), {8}, MPI_COMM_WORLD);
      DistributedVector u, b;
      solver.initialize_dof_vector(u);
      solver.initialize_dof_vector(b);
      solver.assemble_right_hand_side(b, source, exact);

      // The transfer, the level operators and the coarse solver stay. Only the smoother changes.
      const Parts parts(solver);
      const std::unique_ptr<Smoother> chebyshev = make_chebyshev(parts);
      const unsigned int with_schwarz =
        solve(solver, parts, parts.pre_smoother(), parts.post_smoother(), u, b);
      const unsigned int with_chebyshev = solve(solver, parts, *chebyshev, *chebyshev, u, b);
      out << "Aspect ratio " << aspect_ratio << ": " << with_schwarz << " cycles with Schwarz, "
          << with_chebyshev << " with Chebyshev" << std::endl;

      const SchwarzMG::Solution<2> solution(solver.dof_handler(), u);
      solution.write_hdf5(output_directory);
      all_is_well =
        all_is_well && solution.errors(exact).l2 < 1e-7 && with_schwarz < with_chebyshev;
    }
    return all_is_well;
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
