#include "mesh/layout.h"

#include <cstring>

namespace SchwarzMG::internal
{
  Layout::Layout(const Partition &partition, const Index3 &nodes_per_cell, const Index3 &overlap,
                 const Index n_piece_values)
    : nodes_per_cell(nodes_per_cell), n_cells(partition.n_own_cells())
  {
    for (int d = 0; d < 3; ++d)
    {
      n_nodes[d] = n_cells[d] * nodes_per_cell[d];
      margin[d] = partition.is_split(d) && !partition.is_idle() ? overlap[d] : 0;
    }
    set_strides();
    if (n_piece_values > 0) // The gap is for the kernels that read and write back beyond a row.
    {
      piece_values = {size + 2 * cache_line<float>, size + 2 * cache_line<float> + n_piece_values};
      size = round_up(piece_values.end, cache_line<float>);
    }

    // The bundles of a pass's fields, terms and coefficients then fit in 512 kB of cache together.
    constexpr Index bundle_entries = 8192;
    const Index wanted =
      bundle_entries / std::max<Index>(nodes_per_cell[1] * nodes_per_cell[2] * row, 1);
    cells_per_bundle = std::max<Index>(std::min(wanted, n_cells[1]), 1);
  }

  void Layout::set_strides()
  {
    row = round_up(extent(0), simd_bits_in_use() / 32);
    plane = row * extent(1);

    // An odd number of cache lines spreads the nodes of a line in z over all cache sets.
    if (extent(2) > 1)
      plane = (ceil_div(plane, cache_line<float>) | 1) * cache_line<float>;
    size = plane * extent(2);
    piece_values = {size, size};
  }

  Layout Layout::faces(const int d) const
  {
    Layout result = *this;
    result.n_nodes[d] = n_cells[d] + 1;
    result.margin[d] = 0;
    result.set_strides();
    return result;
  }

  namespace
  {
    /// For the few nodes of a cell's row, a call of memcpy() costs more than the copy.
    void copy_short_row(const double *from, const Index count, double *to)
    {
      for (Index i = 0; i + 2 < count; i += 2)
        std::memcpy(to + i, from + i, 2 * sizeof(double));
      if (count > 1)
        to[count - 2] = from[count - 2];
      to[count - 1] = from[count - 1];
    }
  } // namespace

  void read_cell(const Layout &layout, const Field<double> &field, const Index3 &cell,
                 double *values)
  {
    const Index3 &n = layout.nodes_per_cell;
    const double *first = field.data() + layout.cell_offset(cell);
    for (Index k = 0; k < n[2]; ++k)
      for (Index j = 0; j < n[1]; ++j, values += n[0])
        copy_short_row(first + k * layout.plane + j * layout.row, n[0], values);
  }

  void write_cell(const Layout &layout, Field<double> &field, const Index3 &cell,
                  const double *values)
  {
    const Index3 &n = layout.nodes_per_cell;
    double *first = field.data() + layout.cell_offset(cell);
    for (Index k = 0; k < n[2]; ++k)
      for (Index j = 0; j < n[1]; ++j, values += n[0])
        copy_short_row(values, n[0], first + k * layout.plane + j * layout.row);
  }
} // namespace SchwarzMG::internal
