#pragma once

#include "discretization/points/points.h"
#include "discretization/space/space.h"

namespace SchwarzMG::internal
{
  /// Adds q v(point) to b for each source. The domain cells and pieces that touch its point share
  /// it equally. Collective.
  void add_point_sources(const Space &space, const Points &sources, Field<double> &b);
} // namespace SchwarzMG::internal
