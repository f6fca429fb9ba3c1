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

  /// Within this distance of a face of a cell, a point counts as on it.
  double contact_distance(const Grid &grid, int d, Index cell);

  /// A coordinate that is beyond a periodic wall, moved into the box. Any other stays as it is.
  double wrapped(const Grid &grid, int d, double x);

  /// A point on a face touches both cells, also across a periodic wall.
  void find_own_contacts(const Grid &grid, const Partition &partition, const Position &point,
                         std::vector<Contact> &contacts);
} // namespace SchwarzMG::internal
