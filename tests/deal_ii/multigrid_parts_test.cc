#include "support/assembled.h"

#include <schwarzmg/deal_ii/multigrid_parts.h>

#include <deal.II/multigrid/multigrid.h>

#include <gtest/gtest.h>

namespace SchwarzMG::tests
{
  using namespace dealii;

  namespace
  {
    template <int dim>
    void compare_with_preconditioner(const TestCase &test_case, Random &random)
    {
      SCOPED_TRACE(test_case);
      const ScalarFunctionFromFunctionObject<dim> nu(
        [](const Point<dim> &p) { return 30 + 20 * std::sin(p[0] - 2 * p[1]); });
      Problem<dim> problem = test_case.problem<dim>();
      Settings settings;
      settings.precision = Precision::full;
      settings.multigrid.pre_smoothing_steps = random.integer(1, 2);
      settings.multigrid.post_smoothing_steps = random.integer(0, 2);
      problem.diffusivity = random.coin() ? &nu : nullptr;
      Solver<dim> solver(test_case.grid.box<dim>(), test_case.element, MPI_COMM_WORLD, problem,
                         settings);

      DistributedVector residual;
      solver.initialize_dof_vector(residual);
      DistributedVector expected(residual), result(residual);
      solver.interpolate(result, wavy_function<dim>());
      solver.system_matrix().vmult(residual, result);
      solver.preconditioner().vmult(expected, residual);

      const MultigridParts<dim> parts(solver);
      Multigrid<DistributedVector> cycle(parts.matrix(), parts.coarse_solver(), parts.transfer(),
                                         parts.pre_smoother(), parts.post_smoother());
      PreconditionMG(solver.dof_handler(), cycle, parts.transfer()).vmult(result, residual);
      result -= expected;
      EXPECT_LT(result.linfty_norm(), 1e-11 * expected.linfty_norm());

      solver.set_reaction(test_case.reaction + 1);
      EXPECT_THROW(
        PreconditionMG(solver.dof_handler(), cycle, parts.transfer()).vmult(result, residual),
        InvalidInput);
    }
  } // namespace

  TEST(Parallel, MultigridOfThePartsIsThePreconditioner)
  {
    for (unsigned int seed = 0; seed < 16; ++seed)
    {
      SCOPED_TRACE(seed);
      Random random(seed);
      if (seed % 2 == 0)
        compare_with_preconditioner<2>(random_case(random, 2, 9, 6), random);
      else
        compare_with_preconditioner<3>(random_case(random, 3, 5, 4), random);
    }
  }

  TEST(Parallel, AWrongVectorSizeOnOneRankThrowsOnAll)
  {
    Solver<2> solver(Box<2>::uniform({0, 0}, {1, 1}, {4, 4}), {2}, MPI_COMM_WORLD);
    DistributedVector u;
    solver.initialize_dof_vector(u);
    Vector<double> b(u.locally_owned_size() +
                     (Utilities::MPI::this_mpi_process(MPI_COMM_WORLD) == 0 ? 1 : 0));
    EXPECT_THROW(solver.solve(u, b), InvalidInput);
    EXPECT_THROW(solver.system_matrix().vmult(b, u), InvalidInput);
  }
} // namespace SchwarzMG::tests
