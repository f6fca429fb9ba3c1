#include "multigrid/amg.h"

#include "discretization/operator/diagonal.h"
#include "discretization/operator/floating_modes.h"
#include "kernels/simd/vector_operations.h"
#include "multigrid/ml_hierarchy.h"

namespace SchwarzMG::internal
{
  namespace
  {
    constexpr double jacobi_damping = 0.7;

    void double_diagonal(SparseRows &rows, const Index r)
    {
      const auto first = rows.columns.begin() + rows.starts[r];
      double &entry =
        rows.values[std::find(first, rows.columns.end(), rows.rows[r]) - rows.columns.begin()];
      entry = entry > 0 ? 2 * entry : 1;
    }

    /**
     * The matrix with one diagonal entry doubled in each singular region. That makes it definite,
     * and it still solves every consistent system.
     */
    SparseRows definite_matrix(const LaplaceOperator<double> &level,
                               const CoarseNumbering &numbering)
    {
      const Boundary *boundary =
        level.coefficients == nullptr ? nullptr : level.coefficients->boundary;
      SparseRows rows = assemble_coarse_matrix(level, numbering);
      if (boundary == nullptr)
      {
        if (level.reaction() == 0 && level.space.is_singular() && !rows.rows.empty() &&
            rows.rows[0] == 0)
          double_diagonal(rows, 0);
        return rows;
      }

      const FloatingModes modes(level, *boundary, 0);
      std::vector<double> pins(boundary->regions().size(), -HUGE_VAL);
      if (modes.is_empty())
        return rows;
      for_each_index(level.space.layout.n_cells,
                     [&](const Index3 &cell)
                     {
                       if (const Index region = boundary->regions().of(cell);
                           region >= 0 && modes.is_singular(region))
                         pins[region] = std::max<double>(pins[region], numbering.of_cell(cell)[0]);
                     });
      level.space.communicator().max(pins.data(), length(pins));
      for (const double pin : pins)
        if (const auto row = std::lower_bound(rows.rows.begin(), rows.rows.end(), pin);
            row != rows.rows.end() && *row == pin)
          double_diagonal(rows, row - rows.rows.begin());
      return rows;
    }
  } // namespace

  struct AlgebraicMultigrid::Hierarchy
  {
    explicit Hierarchy(const LaplaceOperator<double> &level)
      : Hierarchy(
          level, CoarseNumbering(level, continuous_space_suffices(level.space.domain.grid.stretched(
                                          level.space.domain.units.length))))
    {
    }

    Hierarchy(const LaplaceOperator<double> &level, const CoarseNumbering &numbering)
      : Hierarchy(level, numbering, definite_matrix(level, numbering))
    {
    }

    Hierarchy(const LaplaceOperator<double> &level, const CoarseNumbering &numbering,
              const SparseRows &rows);

    /// z += P AMG Pᵀ r, where P copies each unknown to its nodes.
    void add_correction(Field<double> &z, const Field<double> &r);

    const Space &space;
    const double reaction;
    const bool continuous;
    const MlHierarchy ml;
    std::vector<double> values; ///< One per row, and a last one for all solid nodes.
    std::vector<int> row_of_node;
    Field<double> jacobi, residual;
  };

  AlgebraicMultigrid::Hierarchy::Hierarchy(const LaplaceOperator<double> &level,
                                           const CoarseNumbering &numbering, const SparseRows &rows)
    : space(level.space), reaction(level.reaction()), continuous(numbering.continuous),
      ml(rows, numbering.own(), space.communicator()), values(rows.rows.size() + 1)
  {
    const auto row_of = [&](const Index unknown)
    { return std::lower_bound(rows.rows.begin(), rows.rows.end(), unknown) - rows.rows.begin(); };
    const Range own = numbering.own();
    const Index first_own = row_of(own.begin);
    for_each_index(space.layout.n_nodes,
                   [&](const Index3 &node)
                   {
                     const Index unknown = numbering.unknown(node);
                     row_of_node.push_back(static_cast<int>(unknown < 0 ? length(rows.rows)
                                                            : own.contains(unknown)
                                                              ? first_own + unknown - own.begin
                                                              : row_of(unknown)));
                   });
    if (continuous)
    {
      jacobi = Diagonal(level).inverse(jacobi_damping);
      residual = Field<double>(jacobi.size());
    }
  }

  void AlgebraicMultigrid::Hierarchy::add_correction(Field<double> &z, const Field<double> &r)
  {
    std::fill(values.begin(), values.end(), 0.);
    const int *row = row_of_node.data();
    space.for_each_node([&](const Index i, double) { values[*row++] += r[i]; });
    ml.apply(values);
    values.back() = 0;
    row = row_of_node.data();
    space.for_each_node([&](const Index i, double) { z[i] += values[*row++]; });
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
    if (!h.continuous)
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
