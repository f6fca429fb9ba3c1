#pragma once

#include "kernels/simd/width.h"

#include <vector>

namespace SchwarzMG::internal
{
  /// Some points in one cell, with their numbers in rows. The kernels take one point per SIMD lane.
  struct PointBatch
  {
    static constexpr Index capacity = 128;
    using Row = std::array<double, capacity>;

    Index count = 0;
    alignas(64) std::array<Row, 3> xi = {}; ///< From -1 to 1.
    alignas(64) Row values = {};
    alignas(64) std::array<Row, 3> slopes = {}; ///< By xi.
  };

  /// The tensor product of the Lagrange polynomials of some nodes.
  struct PointBasis
  {
    PointBasis(const int dim, const std::vector<double> &nodes)
      : dim(dim), nodes(nodes), scales(nodes.size(), 1)
    {
      for (Index i = 0; i < length(nodes); ++i)
        for (Index j = 0; j < length(nodes); ++j)
          scales[i] /= i == j ? 1 : nodes[i] - nodes[j];
    }

    int dim;
    std::vector<double> nodes, scales;
  };

  /// `cell` has the values at the nodes, as [z][y][x].
  struct PointKernels
  {
    void (*set_values)(const PointBasis &, const double *cell, PointBatch &);
    void (*set_values_and_slopes)(const PointBasis &, const double *cell, PointBatch &);

    /// The transpose of set_values().
    void (*add_to_cell)(const PointBasis &, PointBatch &, double *cell);
  };

  template <Index bits>
  PointKernels point_kernels(Index n_nodes);
} // namespace SchwarzMG::internal
