#pragma once

#include "discretization/operator/coefficients.h"

namespace SchwarzMG::internal
{
  /// One quadrature point of the boundary, in the solver's units.
  struct BoundaryNode
  {
    Index number; ///< In the order [face][node] of its sheet.
    Index3 face;  ///< In Layout::faces().
    Index line;   ///< The offset of the first node of the domain cell's line through this point.
    double area;
    double half_width; ///< Of the domain cell, across the face.
    double nu;
    BoundaryTerms terms;
    double stiffness; ///< All that multiplies u v there.
  };

  constexpr Index cost_of_boundary_node = 50; ///< As in count_parts().

  /// Visits the nodes of sheet number `sheet`, or those of some of its faces.
  void for_each_boundary_node(const Space &space,
                              const std::optional<Coefficients<double>> &coefficients, Index sheet,
                              const std::function<void(const BoundaryNode &)> &visit,
                              const std::optional<Range> &faces = std::nullopt);
} // namespace SchwarzMG::internal
