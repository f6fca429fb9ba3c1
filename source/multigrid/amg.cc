#include "multigrid/amg.h"

#include "discretization/diagonal.h"
#include "kernels/vector_operations.h"
#include "multigrid/coarse_matrix.h"

#include <deal.II/lac/dynamic_sparsity_pattern.h>
#include <deal.II/lac/la_parallel_vector.h>
#include <deal.II/lac/trilinos_precondition.h>
#include <deal.II/lac/trilinos_sparse_matrix.h>

namespace SchwarzMG::internal
{
  namespace
  {
    constexpr double jacobi_damping = 0.7;

    /// Doubles the first diagonal entry. That makes a singular matrix definite, and still solves
    /// every consistent system.
    void pin_first_unknown(SparseRows &rows)
    {
      if (!rows.rows.empty() && rows.rows[0] == 0)
        rows.values[0] = rows.values[0] > 0 ? 2 * rows.values[0] : 1;
    }

    void fill(dealii::TrilinosWrappers::SparseMatrix &matrix, const SparseRows &rows,
              const dealii::IndexSet &own, const dealii::IndexSet &touched, MPI_Comm communicator)
    {
      dealii::DynamicSparsityPattern pattern(own.size(), own.size(), touched);
      for (Index r = 0; r < length(rows.rows); ++r)
        pattern.add_entries(rows.rows[r], rows.columns.data() + rows.starts[r],
                            rows.columns.data() + rows.starts[r + 1], true);
      matrix.reinit(own, own, pattern, communicator, true);
      for (Index r = 0; r < length(rows.rows); ++r)
        matrix.add(rows.rows[r], rows.starts[r + 1] - rows.starts[r], &rows.columns[rows.starts[r]],
                   &rows.values[rows.starts[r]], false, true);
      matrix.compress(dealii::VectorOperation::add);
    }
  } // namespace

  struct AlgebraicMultigrid::Hierarchy
  {
    explicit Hierarchy(const LaplaceOperator<double> &level);

    /// z += P AMG Pᵀ r, where P copies each unknown to its nodes.
    void add_correction(Field<double> &z, const Field<double> &r);

    const Space &space;
    const double reaction;
    const CoarseNumbering numbering;
    dealii::TrilinosWrappers::SparseMatrix matrix;
    dealii::TrilinosWrappers::PreconditionAMG amg;
    dealii::LinearAlgebra::distributed::Vector<double> right_hand_side, solution;
    std::vector<unsigned int> unknown_of_node;
    Field<double> jacobi, residual;
  };

  AlgebraicMultigrid::Hierarchy::Hierarchy(const LaplaceOperator<double> &level)
    : space(level.space), reaction(level.reaction()),
      numbering(space, continuous_space_suffices(space.domain.grid))
  {
    SparseRows rows = assemble_coarse_matrix(level, numbering);
    if (level.is_singular())
      pin_first_unknown(rows);

    dealii::IndexSet own(numbering.size());
    own.add_range(numbering.own().begin, numbering.own().end);
    dealii::IndexSet touched(numbering.size());
    touched.add_indices(rows.rows.begin(), rows.rows.end());
    MPI_Comm communicator = space.communicator().handle();
    fill(matrix, rows, own, touched, communicator);

    dealii::TrilinosWrappers::PreconditionAMG::AdditionalData data;
    data.aggregation_threshold = 0.02;
    data.smoother_sweeps = 2;
    Teuchos::ParameterList parameters;
    std::unique_ptr<Epetra_MultiVector> constant_modes;
    data.set_parameters(parameters, constant_modes, matrix);
    parameters.set("coarse: max size", 200);
    amg.initialize(matrix, parameters);

    right_hand_side.reinit(own, touched, communicator);
    solution.reinit(right_hand_side);
    for_each_index(space.layout.n_nodes,
                   [&](Index3 node)
                   {
                     for (int d = 0; d < 3; ++d)
                       node[d] += space.first_node(d);
                     unknown_of_node.push_back(
                       solution.get_partitioner()->global_to_local(numbering.unknown(node)));
                   });
    if (numbering.continuous)
    {
      jacobi = Diagonal(level).inverse(jacobi_damping);
      residual = Field<double>(jacobi.size());
    }
  }

  void AlgebraicMultigrid::Hierarchy::add_correction(Field<double> &z, const Field<double> &r)
  {
    right_hand_side = 0;
    const unsigned int *unknown = unknown_of_node.data();
    space.for_each_node([&, sums = right_hand_side.begin()](const Index i, double)
                        { sums[*unknown++] += r[i]; });
    right_hand_side.compress(dealii::VectorOperation::add);

    amg.vmult(solution, right_hand_side);

    solution.update_ghost_values();
    unknown = unknown_of_node.data();
    space.for_each_node([&, values = solution.begin()](const Index i, double)
                        { z[i] += values[*unknown++]; });
    solution.zero_out_ghost_values();
  }

  AlgebraicMultigrid::AlgebraicMultigrid(LaplaceOperator<double> &matrix)
    : matrix(matrix), hierarchy(std::make_unique<Hierarchy>(matrix))
  {
  }

  AlgebraicMultigrid::~AlgebraicMultigrid() = default;

  void AlgebraicMultigrid::vmult(Field<double> &z, const Field<double> &r)
  {
    if (matrix.reaction() > 2 * hierarchy->reaction || 2 * matrix.reaction() < hierarchy->reaction)
      hierarchy = std::make_unique<Hierarchy>(matrix);

    Hierarchy &h = *hierarchy;
    if (!h.numbering.continuous)
    {
      z.set_zero();
      return h.add_correction(z, r);
    }
    assign(z, std::multiplies<>(), h.jacobi, r);
    matrix.residual(h.residual, z, r);
    h.add_correction(z, h.residual);
    matrix.residual(h.residual, z, r);
    assign(
      z, [](const double old, const double scale, const double rest) { return old + scale * rest; },
      z, h.jacobi, h.residual);
  }
} // namespace SchwarzMG::internal
