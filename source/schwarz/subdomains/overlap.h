#pragma once

#include "discretization/space/axis.h"
#include "discretization/space/basis.h"
#include "mesh/partition.h"

#include <schwarzmg/solvers/settings.h>

namespace SchwarzMG::internal
{
  /// The subdomains of one axis on one level.
  struct AxisOverlap
  {
    /// Per face, the node layers that each side takes from the other. Zero at a wall.
    std::vector<Index> layers;

    /// A subdomain covers as many cells as a rank has, up to `longest_subdomain` nodes.
    bool whole_axis = false;

    double steepness = 1; ///< The weights change over the overlap divided by this.

    Index most_layers() const
    {
      return layers.empty() ? 0 : *std::max_element(layers.begin(), layers.end());
    }

    /// So many cells keep the subdomains on their two sides a node apart, as Strips need it.
    Index gap(const Index nodes_per_cell) const
    {
      return ceil_div(2 * most_layers() + 1, nodes_per_cell);
    }
  };

  /// In nodes. The work per unknown grows with it, and the eigenproblem with its cube.
  constexpr Index longest_subdomain = 1200;

  /// The node layers that cross the lower and the upper side of this rank's brick.
  std::array<std::array<Index, 2>, 3> halo_depths(const Partition &partition,
                                                  const std::array<AxisOverlap, 3> &overlap);

  /// The nodes within `width` cells of a face. One just on the limit counts for GLL, not for GL.
  Index nodes_within(const ReferenceCell &reference, double width);

  /// Whether Overlap::automatic takes whole axes in direction `d`.
  bool is_thin(const Grid &grid, int d, const Element &element);

  AxisOverlap choose_overlap(const Grid &grid, int d, const ReferenceCell &reference,
                             const MultigridSettings &settings);

  /// Whether the overlap in x and y may shrink for the high modes in z.
  enum class Taper
  {
    none,
    high_modes
  };

  /**
   * A mode in z with the eigenvalue σ leaves a 2D problem whose solutions fall off like
   * exp(-√σ distance). Beyond `least_shift`, less overlap therefore does as well.
   */
  struct NarrowOverlap
  {
    std::array<AxisOverlap, 3> overlap;
    double least_shift;
  };

  /// From the widest to the narrowest.
  std::vector<NarrowOverlap> narrow_overlaps(const std::vector<Axis> &axes,
                                             const std::array<AxisOverlap, 3> &overlap);
} // namespace SchwarzMG::internal
