#pragma once

#include "discretization/space/space.h"

namespace SchwarzMG::internal
{
  template <typename Number>
  using SharedField = std::shared_ptr<const Field<Number>>;

  /**
   * A coefficient at the nodes of a level, or at those of its faces across one direction. One that
   * is constant in each cell is stored once per cell, and all levels share those values. Copies
   * share them too. The values on the pieces of cut cells follow either kind.
   */
  template <typename Number>
  struct CoefficientField
  {
    Layout layout;              ///< Of the values.
    Index3 repeats = {1, 1, 1}; ///< How many nodes in each direction have one value.
    SharedField<Number> values = nullptr;

    explicit operator bool() const { return values != nullptr; }
    bool operator==(const CoefficientField &other) const { return values == other.values; }
    bool operator!=(const CoefficientField &other) const { return values != other.values; }
    bool is_per_cell() const { return layout.nodes_per_cell[0] == 1; }

    Index offset(const Index3 &node) const
    {
      return layout.offset(
        is_per_cell() ? Index3{node[0] / repeats[0], node[1] / repeats[1], node[2] / repeats[2]}
                      : node);
    }
    const Number &operator[](const Index3 &node) const { return (*values)[offset(node)]; }

    /// From one node of a cell to the next.
    Index stride(const int d) const { return is_per_cell() ? 0 : layout.stride(d); }

    /// The stored row that holds the nodes of row (j, k), from the start of its margin.
    const Number *stored_row(const Index j, const Index k) const
    {
      return values->data() + offset({0, j, k}) - layout.margin[0];
    }

    /// The values at the own nodes of a row. It writes them to `room` unless they are stored so.
    const Number *row(const Index j, const Index k, Number *room) const
    {
      if (repeats[0] == 1)
        return &(*this)[{0, j, k}];
      spread_row(j, k, room);
      return room;
    }

    /// Writes them there in any case.
    void spread_row(Index j, Index k, Number *target) const;

    /// The values of a cell as [z][y][x], which may be just one. Returns how many there are.
    Index read_cell(const Index3 &cell, double *target) const;

    const Number *on_pieces() const { return values->data() + layout.piece_values.begin; }
  };

  template <>
  Index CoefficientField<double>::read_cell(const Index3 &cell, double *target) const;

  /// That of one value per cell, with the pieces of a `nodal` layout.
  Layout cell_layout(const Partition &partition, const Layout &nodal);

  /// For values at the nodes of `layout`. They are kept once per cell if all ranks can. Collective.
  CoefficientField<double> compacted(const Partition &partition, const Layout &layout,
                                     Field<double> values);

  /// The values at each node of `layout`.
  template <typename Number>
  Field<Number> spread_out(const CoefficientField<Number> &field, const Layout &layout);

  /// The same, but those of a field that has them are not copied.
  SharedField<double> at_nodes(const CoefficientField<double> &field, const Layout &layout);
} // namespace SchwarzMG::internal
