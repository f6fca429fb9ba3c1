#pragma once

#include "mesh/layout.h"

namespace SchwarzMG::internal
{
  /**
   * Exchanges the overlap layers of a field with the neighbouring bricks. It goes axis by axis
   * and passes on what has already arrived, so six messages serve all 26 neighbours.
   */
  template <typename Number>
  class Halo
  {
  public:
    /// The node layers that cross the lower and the upper side of the brick, per direction.
    using Depths = std::array<std::array<Index, 2>, 3>;

    Halo(const Partition &partition, const Layout &layout, const Depths &overlap);

    /// Fills the margins with the neighbours' values.
    void import_margins(Field<Number> &field);

    /// Adds the margins to the neighbours' values, and clears them.
    void export_margins(Field<Number> &field);

    void clear_margins(Field<Number> &field) const;

  private:
    enum class Place
    {
      own_layers,
      margin
    };

    IndexBox region(int d, int side, Place place) const;

    /// Calls `visit(row, length, position in the message)` for each row of a region.
    template <typename Visitor>
    void for_each_row(Field<Number> &field, const IndexBox &region, const Visitor &visit) const;

    /// Sends both sides' values at `place` into the neighbours' `incoming`.
    void send(Field<Number> &field, int d, Place place);

    const Partition &partition;
    Layout layout;
    Depths depths;
    std::array<std::array<Index, 2>, 3> counts = {};
    std::array<Buffer<Number>, 2> outgoing, incoming;
  };
} // namespace SchwarzMG::internal
