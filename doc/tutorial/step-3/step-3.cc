// step-3: the cycle as a preconditioner for your own operator. README.md has the introduction.

#include <schwarzmg/schwarzmg.h>

#include <deal.II/base/conditional_ostream.h>
#include <deal.II/base/mpi.h>
#include <deal.II/base/quadrature_lib.h>
#include <deal.II/fe/fe_values.h>
#include <deal.II/lac/solver_gmres.h>

#include <iostream>

using namespace dealii;
using SchwarzMG::DistributedVector;

namespace
{
  constexpr double peclet = 20;

  // The wind blows along x, so the exact solution has a boundary layer at x = 1.
  const Tensor<1, 2> wind({peclet, 0});

  double profile(const double x)
  {
    return x - std::expm1(peclet * x) / std::expm1(peclet);
  }

  double exact_value(const Point<2> &p)
  {
    return profile(p[0]) * std::sin(numbers::PI * p[1]);
  }

  double source_value(const Point<2> &p)
  {
    return (peclet + numbers::PI * numbers::PI * profile(p[0])) * std::sin(numbers::PI * p[1]);
  }

  // -∇²u + w·∇u. The library supplies the diffusion, and FEValues the convection.
  class ConvectionDiffusion
  {
  public:
    explicit ConvectionDiffusion(const SchwarzMG::Solver<2> &solver) : solver(solver) {}

    void vmult(DistributedVector &dst, const DistributedVector &src) const
    {
      solver.system_matrix().vmult(dst, src);

      const FiniteElement<2> &fe = solver.dof_handler().get_fe();
      FEValues<2> values(fe, QGaussLobatto<2>(fe.degree + 1),
                         update_values | update_gradients | update_JxW_values);
      std::vector<Tensor<1, 2>> gradients(values.n_quadrature_points);
      std::vector<types::global_dof_index> dofs(fe.n_dofs_per_cell());
      for (const auto &cell : solver.dof_handler().active_cell_iterators())
        if (cell->is_locally_owned())
        {
          values.reinit(cell);
          values.get_function_gradients(src, gradients);
          cell->get_dof_indices(dofs);
          for (const unsigned int q : values.quadrature_point_indices())
            for (const unsigned int i : values.dof_indices())
              dst[dofs[i]] += values.shape_value(i, q) * (wind * gradients[q]) * values.JxW(q);
        }
    }

  private:
    const SchwarzMG::Solver<2> &solver;
  };

  bool run(const std::string &output_directory)
  {
    // A box may be graded: here the cells shrink towards the boundary layer.
    SchwarzMG::Box<2> box;
    box.edges[0] = {0, 0.25, 0.5, 0.7, 0.85, 0.94, 1};
    box.edges[1] = {0, 0.25, 0.5, 0.75, 1};
    const SchwarzMG::Solver<2> solver(box, {8}, MPI_COMM_WORLD);

    DistributedVector u, b;
    solver.initialize_dof_vector(u);
    solver.initialize_dof_vector(b);
    solver.assemble_right_hand_side(b, ScalarFunctionFromFunctionObject<2>(source_value));

    // The cycle is not symmetric, and in float not exactly linear. Flexible GMRES allows both.
    SolverControl control(60, 1e-10 * b.l2_norm());
    SolverFGMRES<DistributedVector> gmres(control,
                                          SolverFGMRES<DistributedVector>::AdditionalData(60));
    gmres.solve(ConvectionDiffusion(solver), u, b, solver.preconditioner());

    const SchwarzMG::Solution<2> solution(solver.dof_handler(), u);
    const double error = solution.errors(ScalarFunctionFromFunctionObject<2>(exact_value)).l2;
    solution.write_hdf5(output_directory);
    ConditionalOStream(std::cout, Utilities::MPI::this_mpi_process(MPI_COMM_WORLD) == 0)
      << "Iterations: " << control.last_step() << "\nL2 error:   " << error << std::endl;
    return error < 1e-8;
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
