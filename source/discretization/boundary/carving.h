#pragma once

#include "discretization/boundary/geometry.h"

#include <memory>

namespace SchwarzMG::internal
{
  /// What the solids with a shape make of a mesh.
  struct Carving
  {
    std::shared_ptr<const PieceMesh> pieces; ///< Null unless some rank has a cut cell.
    std::vector<std::string> warnings;
  };

  /**
   * Enters the cells inside the shapes into the map, and the cut cells as one more solid. Throws
   * InvalidInput if a shape is empty or has a NaN, or if nothing is left open. Collective.
   */
  Carving carve_shapes(const Grid &grid, const Partition &partition, const Element &element,
                       const std::vector<SolidShape> &solids, SolidMap &map);
} // namespace SchwarzMG::internal
