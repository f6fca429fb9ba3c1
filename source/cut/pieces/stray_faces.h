#pragma once

#include "cut/pieces/piece_mesh.h"

namespace SchwarzMG::internal
{
  /**
   * Where a surface touches a cell's face, round-off may push a speck of it through. The rule of
   * that cell's volume misses the speck, so its tiny faces have gone to a piece of the same
   * material elsewhere in the cell, which they would short-circuit. This gives them to the piece
   * that lies around the speck, or else removes them.
   */
  void mend_stray_faces(PieceMesh &mesh);
} // namespace SchwarzMG::internal
