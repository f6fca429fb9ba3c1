// Usage: shell_peer DEGREE REFINEMENTS
// The capacitance of the spheres of prm/shapes/spheres.prm by the method of deal.II's step-6:
// continuous elements on a fitted mesh, an assembled matrix, and CG with SSOR.

#include <deal.II/base/function.h>
#include <deal.II/base/quadrature_lib.h>
#include <deal.II/dofs/dof_tools.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/fe_values.h>
#include <deal.II/fe/mapping_q.h>
#include <deal.II/grid/grid_generator.h>
#include <deal.II/lac/affine_constraints.h>
#include <deal.II/lac/dynamic_sparsity_pattern.h>
#include <deal.II/lac/precondition.h>
#include <deal.II/lac/solver_cg.h>
#include <deal.II/lac/sparse_matrix.h>
#include <deal.II/numerics/matrix_tools.h>
#include <deal.II/numerics/vector_tools_boundary.h>

#include <chrono>
#include <iomanip>
#include <iostream>

using namespace dealii;

namespace
{
  double capacitance(const unsigned int degree, const unsigned int n_refinements)
  {
    Triangulation<3> mesh;
    GridGenerator::hyper_shell(mesh, {}, 0.2, 0.45, 6, true);
    mesh.refine_global(n_refinements);
    DoFHandler<3> dofs(mesh);
    const FE_Q<3> element(degree);
    dofs.distribute_dofs(element);
    const MappingQ<3> mapping(degree);

    DynamicSparsityPattern couplings(dofs.n_dofs());
    DoFTools::make_sparsity_pattern(dofs, couplings);
    SparsityPattern pattern;
    pattern.copy_from(couplings);
    SparseMatrix<double> stiffness(pattern), system(pattern);

    // A cell's matrix is one product of BLAS, which is far faster than the tutorial's loops.
    FEValues<3> values(mapping, element, QGauss<3>(degree + 1),
                       update_gradients | update_JxW_values);
    FullMatrix<double> gradients(element.n_dofs_per_cell(),
                                 std::size_t{3} * values.n_quadrature_points),
      local(element.n_dofs_per_cell());
    std::vector<types::global_dof_index> indices(element.n_dofs_per_cell());
    for (const auto &cell : dofs.active_cell_iterators())
    {
      values.reinit(cell);
      for (const unsigned int i : values.dof_indices())
        for (const unsigned int q : values.quadrature_point_indices())
          for (unsigned int d = 0; d < 3; ++d)
            gradients(i, 3 * q + d) = values.shape_grad(i, q)[d] * std::sqrt(values.JxW(q));
      gradients.mTmult(local, gradients);
      cell->get_dof_indices(indices);
      stiffness.add(indices, local);
    }

    std::map<types::global_dof_index, double> fixed;
    for (const types::boundary_id sphere : {0, 1})
      VectorTools::interpolate_boundary_values(mapping, dofs, sphere,
                                               Functions::ConstantFunction<3>(1. - sphere), fixed);
    Vector<double> u(dofs.n_dofs()), b(dofs.n_dofs());
    system.copy_from(stiffness);
    MatrixTools::apply_boundary_values(fixed, system, u, b);
    PreconditionSSOR<> ssor;
    ssor.initialize(system, 1.2);
    ReductionControl control(10000, 0, 1e-10);
    SolverCG<>(control).solve(system, u, b, ssor);
    return stiffness.matrix_norm_square(u);
  }
} // namespace

int main(const int argc, char **argv)
{
  try
  {
    if (argc != 3)
      throw std::invalid_argument("Usage: shell_peer DEGREE REFINEMENTS");
    MultithreadInfo::set_thread_limit(1);
    const auto start = std::chrono::steady_clock::now();
    const double found = capacitance(std::stoi(argv[1]), std::stoi(argv[2]));
    const std::chrono::duration<double> time = std::chrono::steady_clock::now() - start;
    std::cout << std::setprecision(16) << R"({"capacitance": )" << found << R"(, "seconds": )"
              << time.count() << "}\n";
    return 0;
  }
  catch (const std::exception &error)
  {
    std::cerr << error.what() << '\n';
    return 1;
  }
}
