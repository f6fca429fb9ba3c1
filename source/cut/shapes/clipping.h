#pragma once

#include "cut/shapes/cell_shape.h"

namespace SchwarzMG::internal
{
  /// Triangles or tetrahedra that fill what is open in a cell, for pictures.
  struct Clipping
  {
    struct Simplex
    {
      std::array<Index, 4> corners; ///< In positive order. A triangle leaves out the last.
      Signs signs;
    };

    std::vector<Position> points;
    std::vector<Simplex> simplices;
  };

  /// It starts from `n_steps` boxes per direction, and puts new points on the surfaces themselves.
  Clipping clip(const CellShape &shape, int dim, Index n_steps);
} // namespace SchwarzMG::internal
