#pragma once

#include "discretization/brick_mesh.h"

namespace SchwarzMG::internal
{
  /**
   * A function at the images of `xi` on the faces of a sheet, as [face][node]. It is read on the
   * plane itself, and just inside each face. On a solid, nodal values are those of its own cells.
   */
  std::vector<double> sample_sheet(const BrickMesh &mesh, const Sheet &sheet,
                                   const Sampler &function, const std::vector<double> &xi);

  /// The same at the nodes, but with the nodal values of the sheet's own cells, and unchecked.
  std::vector<double> sample_beside_sheet(const BrickMesh &mesh, const Sheet &sheet,
                                          const Sampler &function);

  /// α at the nodes of all sheets, in the user's units. Collective.
  SheetValues sample_robin(const BrickMesh &mesh);
} // namespace SchwarzMG::internal
