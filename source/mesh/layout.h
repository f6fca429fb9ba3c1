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
    Layout(const Partition &partition, const Index3 &nodes_per_cell, const Index3 &overlap = {},
           Index n_piece_values = 0);

    Index3 nodes_per_cell;
    Index3 n_cells;
    Index3 n_nodes; ///< Without the margins.
    Index3 margin;
    Index row;   ///< The stride in y.
    Index plane; ///< The stride in z.
    Index size;
    Range piece_values; ///< All before it belongs to the nodes.

    /// Sweeps work on blocks of one layer of cells in z and this many cells in y, to stay in cache.
    Index cells_per_block;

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

    /// The layout of one value per face in direction `d`. The other directions stay as they are.
    Layout faces(int d) const;

    /// Calls `visit(z cell, y cells)` for each block, in the order of memory.
    template <typename Visitor>
    void for_each_block(const Visitor &visit) const
    {
      const Index n_blocks = ceil_div(n_cells[1], cells_per_block);
      for (Index k = 0; k < n_cells[2]; ++k)
        for (Index block = 0; block < n_blocks; ++block)
          visit(k, share(n_cells[1], n_blocks, block));
    }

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
