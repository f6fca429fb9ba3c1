#pragma once

#include "mesh/partition.h"

namespace SchwarzMG::internal
{
  /// An own cell that touches a point, and the point's place in it from -1 to 1.
  struct Contact
  {
    Index3 cell;
    Position xi;
    int rank; ///< Among all cells that touch the point. The one that holds it has the highest.
  };

  /// A point on a face, up to round-off, touches both cells, also across a periodic wall.
  std::vector<Contact> own_contacts(const Grid &grid, const Partition &partition,
                                    const Position &point);
} // namespace SchwarzMG::internal
