#pragma once

#include "kernels/simd/lanes.h"

namespace SchwarzMG::internal::SCHWARZMG_WIDTH
{
  /**
   * Fields are contiguous in x, so sweeps in y and z find neighbouring lines in the lanes of a
   * vector. For a sweep in x, a group of rows is transposed into such lines, one row per lane.
   */
  template <typename Number>
  using RowGroup = std::array<Number *, lanes<Number>>;

  /// lines[x * stride + lane] = rows[lane][x] for x < row_length, a multiple of the lane count.
  template <typename Number>
  void rows_to_lines(const RowGroup<const Number> &rows, Index row_length, Number *lines,
                     Index stride = lanes<Number>);

  /// The inverse of rows_to_lines().
  template <typename Number>
  void lines_to_rows(const Number *lines, const RowGroup<Number> &rows, Index row_length,
                     Index stride = lanes<Number>);

  /// The rows `row(first)`, `row(first + 1)`, ... Lanes from row `end` on get the `spare` row.
  template <typename Number, typename RowFunction>
  RowGroup<Number> row_group(const Index first, const Index end, Number *spare,
                             const RowFunction &row)
  {
    RowGroup<Number> group;
    for (Index lane = 0; lane < lanes<Number>; ++lane)
      group[lane] = first + lane < end ? row(first + lane) : spare;
    return group;
  }
} // namespace SchwarzMG::internal::SCHWARZMG_WIDTH
