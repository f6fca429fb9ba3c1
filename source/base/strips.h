#pragma once

#include "base/threads.h"

namespace SchwarzMG::internal
{
  /**
   * Shares a loop over layers whose visits write into the layers near them too. Each thread takes a
   * wide strip, and when all have finished, the narrow one between that and the next.
   */
  class Strips
  {
  public:
    /// Two layers do not disturb each other if `gap` others lie between them, also around the ends.
    /// It is at least 1. The `costs` are as in count_parts().
    Strips(const std::vector<double> &costs, Index gap);

    /// In an order in which they could run on one thread.
    const std::vector<Range> &all() const { return strips; }

    /// Calls `visit(number of a strip)`.
    void for_each(const std::function<void(Index)> &visit) const;

  private:
    std::vector<Range> strips;
  };
} // namespace SchwarzMG::internal
