#pragma once

#include "discretization/domain/bodies.h"

namespace SchwarzMG::internal
{
  // Only where a ShapeWalk leaves the sign of a level set in doubt is it replaced by a polynomial.

  enum class Cover
  {
    whole,
    doubtful
  };

  /// Visits those of some cells that a ShapeWalk does not show to be outside all shapes. They are
  /// counted from the first.
  void screen_shapes(const Grid &grid, const IndexBox &cells,
                     const std::vector<CellSelection> &given,
                     const std::function<void(const Index3 &, Cover)> &visit);

  /// Enters the own cells that lie in one body into the map, and adds the shapes of the mixed ones.
  void sample_shapes(const Grid &grid, const Element &element,
                     const std::vector<CellSelection> &given, Placing placing, Bodies &bodies);
} // namespace SchwarzMG::internal
