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
  Sampler nodal_sampler(const BrickMesh &mesh, const std::shared_ptr<const Field<double>> &values,
                        double scale, const Sampler &like);

  /// A coefficient that needs nothing of the caller's any more. It has values in the solids too,
  /// and none is checked yet. Collective.
  Sampler kept_coefficient(const BrickMesh &mesh, const Sampler &function);

  /// The same for the patches and the Robin coefficients. Of the solids only the conditions are
  /// left, and those on the own nodes alone. Collective.
  Geometry kept_geometry(const BrickMesh &mesh, Geometry geometry);

  /**
   * An array of data on a solid has them in the solid's own cells, and those may be another rank's.
   * This gives nodal values that also hold on the layer of nodes beyond each side of the brick. Any
   * other function stays as it is. Collective.
   */
  Sampler with_neighbors(const Sampler &function, const Grid &grid, const Partition &partition,
                         const std::vector<double> &nodes);
} // namespace SchwarzMG::internal
