#pragma once

#include "kernels/simd/buffer.h"
#include "kernels/simd/width.h"
#include "mesh/partition.h"

namespace SchwarzMG::internal
{
  /**
   * How the nodes of a brick lie in memory: one dense array [z][y][x] across all its cells.
   *
   * Rows are padded to whole SIMD vectors of floats, so both precisions share a layout. An axis
   * that is cut between ranks has a margin on both sides for the smoother's overlap. Padding and
   * margins hold zeros outside the smoother, so vector operations may run over the whole array.
   *
   * The unknowns of the pieces of cut cells follow the nodes, whose entries in those cells are 0.
   */
  struct Layout
  {
    Layout() = default;
    Layout(const Partition &partition, const Index3 &nodes_per_cell, const Index3 &overlap = {},
           Index n_piece_values = 0);

    Index3 nodes_per_cell = {};
    Index3 n_cells = {};
    Index3 n_nodes = {}; ///< Without the margins.
    Index3 margin = {};
    Index row = 0;   ///< The stride in y.
    Index plane = 0; ///< The stride in z.
    Index size = 0;
    Range piece_values; ///< All before it belongs to the nodes.

    /// Sweeps stay in cache by working on a *bundle* of rows at a time: those of one layer of cells
    /// in z, and of this many cells in y.
    Index cells_per_bundle = 1;

    Index stride(const int d) const { return d == 0 ? 1 : d == 1 ? row : plane; }
    Index extent(const int d) const { return n_nodes[d] + 2 * margin[d]; }

    /// The start of an own row, which is the start of its margin.
    Index row_offset(const Index j, const Index k) const
    {
      return (j + margin[1]) * row + (k + margin[2]) * plane;
    }

    Index offset(const Index3 &node) const
    {
      return row_offset(node[1], node[2]) + margin[0] + node[0];
    }

    Index cell_offset(const Index3 &cell) const
    {
      return offset(
        {cell[0] * nodes_per_cell[0], cell[1] * nodes_per_cell[1], cell[2] * nodes_per_cell[2]});
    }

    Index n_rows() const { return n_nodes[1] * n_nodes[2]; }

    /// Calls `visit(offset of the first own node, j, k)` for some of the own rows.
    template <typename Visitor>
    void for_each_row(const Range &rows, const Visitor &visit) const
    {
      for_each_index(with(n_nodes, 0, 1), rows,
                     [&](const Index3 &first) { visit(offset(first), first[1], first[2]); });
    }

    /// The same for all, on all threads.
    template <typename Visitor>
    void for_each_row_in_parallel(const Visitor &visit) const
    {
      in_parallel(n_rows(), row, [&](const Range rows) { for_each_row(rows, visit); });
    }

    /// The layout of one value per face in direction `d`. The other directions stay as they are.
    Layout faces(int d) const;

  private:
    void set_strides();
  };

  /// Nodal values in some Layout.
  template <typename Number>
  using Field = Buffer<Number>;

  /// Copies the nodes of one cell of a field into a dense array [z][y][x].
  void read_cell(const Layout &layout, const Field<double> &field, const Index3 &cell,
                 double *values);

  void write_cell(const Layout &layout, Field<double> &field, const Index3 &cell,
                  const double *values);
} // namespace SchwarzMG::internal
