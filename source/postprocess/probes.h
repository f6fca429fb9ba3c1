#pragma once

#include "discretization/points/points.h"
#include "postprocess/nodal_field.h"
#include "solvers/points/coulomb_potential.h"

namespace SchwarzMG::internal
{
  using Probe = PointValue;

  /**
   * u and ∇u at points that all ranks pass alike. A face belongs to the cell above it, if that is
   * open. On an exact point source, its own Coulomb potential is left out.
   * Throws InvalidInput for a point outside the box or inside a solid. Collective.
   */
  std::vector<Probe> probe(const NodalField &field, const std::vector<Position> &points);

  /// The same into tables, of which one may have no columns.
  void probe(const NodalField &field, const Points &points, const PointTable<double> &values,
             const PointTable<double> &gradients);

  /// Whether a point lies outside the box along a periodic axis, where u depends on a mean
  /// gradient.
  bool leaves_period(const Grid &grid, const Points &points);

  /// Throws as probe() would.
  void check_probes(const Domain &domain, const std::vector<Position> &points);
} // namespace SchwarzMG::internal
