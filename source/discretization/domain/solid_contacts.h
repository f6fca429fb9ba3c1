#pragma once

#include "discretization/domain/bodies.h"

namespace SchwarzMG::internal
{
  /// A place where two solids overlap, or share a part of their surface.
  struct SolidContact
  {
    std::array<int, 2> solids; ///< 1 + their indices, rising.
    Position point;
  };

  /**
   * One between two of the solids for which `counts[1 + index]` is set, if there is any. A solid
   * that others hide wholly is in contact with one that covers it: `is_hidden` marks those.
   * Collective.
   */
  std::optional<SolidContact> find_contact(const Grid &grid, const Bodies &solids,
                                           const std::vector<bool> &counts,
                                           const std::vector<bool> &is_hidden);
} // namespace SchwarzMG::internal
