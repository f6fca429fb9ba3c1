#pragma once

#include "base/exchange.h"
#include "mesh/layout.h"

namespace SchwarzMG::internal
{
  /**
   * The layers around a brick's array that hold copies of its neighbours' entries. It goes axis by
   * axis and passes on what has already arrived, so six messages serve all 26 neighbours.
   */
  class Halo
  {
  public:
    /// The layers that cross the lower and the upper side of the brick, per direction.
    using Depths = std::array<std::array<Index, 2>, 3>;

    /// For an array [z][y][x] whose `n_own` entries start at `first`.
    Halo(const Partition &partition, const Index3 &n_own, Index first, const Index3 &strides,
         Depths depths);

    /// For the margins of a field, which exist only on axes that are cut between ranks.
    Halo(const Partition &partition, const Layout &layout, const Depths &overlap);

    /// Fills the margins with the neighbours' values. Each entry has `size` numbers.
    template <typename Number>
    void import_margins(Buffer<Number> &array, const Index size = 1) const
    {
      for (const Exchange &axis : axes)
        axis.import(array.data(), size);
    }

    /// Adds the margins to the neighbours' values, and clears them.
    template <typename Number>
    void export_margins(Buffer<Number> &array) const
    {
      for (int d = 2; d >= 0; --d)
        axes[d].export_sums(array.data());
      clear_margins(array);
    }

    template <typename Number>
    void clear_margins(Buffer<Number> &array) const
    {
      for (const Exchange &axis : axes)
        axis.clear_copies(array.data());
    }

  private:
    std::vector<Exchange> axes;
  };
} // namespace SchwarzMG::internal
