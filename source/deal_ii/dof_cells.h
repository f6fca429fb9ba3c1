#pragma once

#include "mesh/grid.h"

#include <vector>

namespace SchwarzMG::internal
{
  /// This rank's cells of a DoFHandler, and where their values are in its part of a vector.
  struct DofCells
  {
    struct Cell
    {
      Index3 index;
      Index first;     ///< Into the vector if `contiguous`, else into `positions`.
      bool contiguous; ///< The values follow each other in the order [z][y][x].
    };

    std::vector<Cell> cells;
    std::vector<unsigned int> positions;
  };
} // namespace SchwarzMG::internal
