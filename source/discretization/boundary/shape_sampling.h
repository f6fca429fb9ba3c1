#pragma once

#include "cut/pieces/flaws.h"
#include "discretization/boundary/geometry.h"

namespace SchwarzMG::internal
{
  // A level set is first read on a coarse lattice. Only where that leaves its sign in doubt is it
  // replaced by a polynomial, of the least degree that follows it to round-off.

  enum class Cover
  {
    whole,
    doubtful
  };

  /// Visits those of some cells that the lattice does not show to be outside all shapes. They are
  /// counted from the first.
  void screen_shapes(const Grid &grid, const IndexBox &cells, const std::vector<SolidShape> &solids,
                     const std::function<void(const Index3 &, Cover)> &visit);

  struct SampledShapes
  {
    CellShapes shapes;
    std::vector<Flaw> flaws;

    /// Per solid, 1 if an own cell has a point inside its shape.
    std::vector<double> is_seen;
  };

  /// It enters the own cells that lie in one solid into the map, and returns the shapes of the
  /// mixed ones.
  SampledShapes sample_shapes(const Grid &grid, const Partition &partition, const Element &element,
                              const std::vector<SolidShape> &solids, SolidMap &map);
} // namespace SchwarzMG::internal
