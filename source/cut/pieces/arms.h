#pragma once

#include "cut/pieces/components.h"

namespace SchwarzMG::internal
{
  /**
   * A connected part of a material may bend around an edge, and so lie on both sides of the
   * surfaces that meet there. Continued beyond the edge, these cut it into *arms*, each with its
   * own signs. One polynomial for all would miss the singularity at the edge, the kink of u where
   * thin channels meet, and the jump across a thin plate.
   *
   * The shape must have no arms yet, and the rule and the components must be its own.
   */
  std::vector<Signs> find_arms(const CellShape &shape, const SectorRule &rule,
                               const Components &components, int dim);
} // namespace SchwarzMG::internal
