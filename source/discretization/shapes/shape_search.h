#pragma once

#include "discretization/boundary/geometry.h"

namespace SchwarzMG::internal
{
  using Sign = std::optional<bool>; ///< Whether a level set is negative, if that is known.

  /// The sign in a box of a smooth level set whose values at three or more points per direction
  /// have these extremes.
  Sign sign_between(double low, double high);

  /// What a search of the box has found of a shape.
  struct Finding
  {
    bool is_possible = false;           ///< If not, the shape has no point in the box.
    std::optional<Position> point = {}; ///< One that is inside. A thin shape may have none.
  };

  /**
   * Looks for a point at which a condition on level sets holds, by halving the parts of the box
   * that leave it in doubt. A level set that is known only by samples is always in doubt.
   */
  Finding search_box(const Grid &grid, const std::vector<Sampler> &level_sets, const Logic &logic);

  /// The points with which such a search starts. They follow no pattern.
  std::vector<Position> first_search_points(const Grid &grid);
} // namespace SchwarzMG::internal
