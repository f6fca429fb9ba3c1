#include "direct/periodic_modes.h"

#include "kernels/dense/lapack.h"

#include <schwarzmg/base/exceptions.h>

#include <cmath>

namespace SchwarzMG::internal
{
  std::vector<Modes> periodic_modes(const Axis &axis)
  {
    const Index n = axis.reference.n;
    const Index n_cells = axis.n_cells();
    Matrix own(n, n);  // M^(-1/2) L M^(-1/2) within a cell,
    Matrix next(n, n); // and from it to the next.
    for (Index i = 0; i < n; ++i)
      for (Index j = 0; j < n; ++j)
      {
        const double mass = std::sqrt(axis.mass(i) * axis.mass(j));
        own(i, j) = axis.stiffness(n + i, n + j) / mass;
        next(i, j) = axis.stiffness(n + i, 2 * n + j) / mass;
      }

    std::vector<Modes> blocks;
    for (Index k = 0; 2 * k <= n_cells; ++k)
    {
      const double angle = 2 * M_PI * k / n_cells;
      const Index size = k == 0 || 2 * k == n_cells ? n : 2 * n;
      Matrix block(size, size);
      for (Index row = 0; row < size; ++row)
        for (Index column = 0; column < size; ++column)
        {
          const Index i = row % n, j = column % n;
          block(row, column) =
            row / n == column / n
              ? own(i, j) + std::cos(angle) * (next(i, j) + next(j, i))
              : (row > column ? 1 : -1) * std::sin(angle) * (next(i, j) - next(j, i));
        }

      std::optional<Modes> modes = diagonalize(block, 1e-3 / std::pow(axis.widths[0], 2));
      if (!modes)
        throw InvalidInput("The stiffness matrix of a periodic axis is not positive definite. "
                           "Raise the Penalty factor.");
      for (Index mode = 0; mode < size; ++mode)
        for (Index node = 0; node < size; ++node)
          modes->vectors(mode, node) /= std::sqrt(n_cells * axis.mass(node % n));
      blocks.push_back(std::move(*modes));
    }
    blocks[0].eigenvalues[0] = 0;
    return blocks;
  }
} // namespace SchwarzMG::internal
