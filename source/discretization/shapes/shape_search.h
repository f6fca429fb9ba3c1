#pragma once

#include "discretization/shapes/implicit_shape.h"

namespace SchwarzMG::internal
{

  /// A distance from a point between three or more per direction comes within half its range of 0.
  constexpr double usual_doubt = 0.6;

  /// The sign in a box of a level set whose values have these extremes. It is unknown if they come
  /// within the share `doubt` of their range of 0.
  Sign sign_between(double low, double high, double doubt = usual_doubt);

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
  Finding search_box(const Grid &grid, const std::vector<LevelSet> &level_sets, const Logic &logic);

  /// A point well inside a box at which a level set with bounds has not this sign, if a short
  /// search finds one.
  std::optional<Position> find_other_sign(const LevelSet &level_set, const IntervalBox &box,
                                          bool is_negative);

  /// The points with which search_box() starts. They follow no pattern.
  std::vector<Position> first_search_points(const Grid &grid);
} // namespace SchwarzMG::internal
