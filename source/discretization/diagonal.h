#pragma once

#include "discretization/laplace_operator.h"

namespace SchwarzMG::internal
{
  /**
   * The diagonal of an operator, computed on the fly from 1D data. It is exact for a constant ν;
   * a variable one is frozen at each node.
   */
  class Diagonal
  {
  public:
    explicit Diagonal(const LaplaceOperator<double> &matrix);

    /// Calls `visit(offset, entry)` for each own node.
    template <typename Visitor>
    void for_each_entry(const Visitor &visit) const
    {
      const Space &space = matrix.space;
      const double *nu = matrix.nu == nullptr ? nullptr : matrix.nu->nodes.data();
      space.for_each_row(
        [&](const Index offset, const Index j, const Index k)
        {
          const double mass = space.masses[1][j] * space.masses[2][k];
          const double with_nu = diffusion[1][j] + diffusion[2][k];
          const double without_nu = robin[1][j] + robin[2][k] + matrix.reaction();
          for (Index i = 0; i < space.layout.n_nodes[0]; ++i)
            visit(offset + i,
                  mass * space.masses[0][i] *
                    ((nu == nullptr ? 1. : nu[offset + i]) * (diffusion[0][i] + with_nu) +
                     robin[0][i] + without_nu));
        });
    }

    /// `factor` over the diagonal.
    Field<double> inverse(double factor = 1) const;

  private:
    const LaplaceOperator<double> &matrix;

    /// The diagonal of M⁻¹L at the own nodes, split into the part that ν multiplies and the rest.
    std::array<std::vector<double>, 3> diffusion, robin;
  };
} // namespace SchwarzMG::internal
