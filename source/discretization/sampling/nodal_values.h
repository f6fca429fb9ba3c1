#pragma once

#include "discretization/brick_mesh.h"
#include "discretization/sampling/sampler.h"

namespace SchwarzMG::internal
{
  /// The node nearest to `x` in the cell that holds it, counted on the whole axis. `nodes` are
  /// those of the reference cell.
  Index nearest_node(const Grid &grid, int d, double x, const std::vector<double> &nodes);

  /// `scale` times a field of the brick as a function, which takes name and checks from `like`.
  /// On the pieces it has the values at their nodes.
  Sampler nodal_sampler(const BrickMesh &mesh, std::shared_ptr<const Field<double>> values,
                        double scale, const Sampler &like);

  /// A coefficient that needs nothing of the caller's any more. Its values are not yet checked.
  /// Collective.
  Sampler kept_coefficient(const BrickMesh &mesh, const Sampler &function);
} // namespace SchwarzMG::internal
