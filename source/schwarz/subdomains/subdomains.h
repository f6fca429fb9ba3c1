#pragma once

#include "discretization/space/axis.h"
#include "schwarz/subdomains/overlap.h"

namespace SchwarzMG::internal
{
  /// One direction of a subdomain: some cells, and layers of their two neighbours.
  struct Subdomain
  {
    Range cells;

    /// On a periodic axis these may lie below 0 or beyond the last node.
    Range nodes;

    /// Those of all subdomains sum to 1 at every node.
    std::vector<double> weights;
  };

  /// The subdomains of the cells `own` of an axis, in order.
  std::vector<Subdomain> make_subdomains(const Axis &axis, Range own, const AxisOverlap &overlap,
                                         Weight weight);
} // namespace SchwarzMG::internal
