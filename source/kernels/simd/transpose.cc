#include "kernels/simd/transpose.h"

#include "kernels/simd/transpose_tile.h"

namespace SchwarzMG::internal::SCHWARZMG_WIDTH
{
  template <typename Number>
  void rows_to_lines(const RowGroup<const Number> &rows, const Index row_length, Number *lines,
                     const Index stride)
  {
    for (Index x = 0; x < row_length; x += lanes<Number>)
    {
      Batch<Number> tile[lanes<Number>];
      for (Index i = 0; i < lanes<Number>; ++i)
        tile[i] = load(rows[i] + x);
      transpose<Number>(tile);
      for (Index i = 0; i < lanes<Number>; ++i, lines += stride)
        store(lines, tile[i]);
    }
  }

  template <typename Number>
  void lines_to_rows(const Number *lines, const RowGroup<Number> &rows, const Index row_length,
                     const Index stride)
  {
    for (Index x = 0; x < row_length; x += lanes<Number>)
    {
      Batch<Number> tile[lanes<Number>];
      for (Index i = 0; i < lanes<Number>; ++i, lines += stride)
        tile[i] = load(lines);
      transpose<Number>(tile);
      for (Index i = 0; i < lanes<Number>; ++i)
        store(rows[i] + x, tile[i]);
    }
  }

  template void rows_to_lines<float>(const RowGroup<const float> &, Index, float *, Index);
  template void rows_to_lines<double>(const RowGroup<const double> &, Index, double *, Index);
  template void lines_to_rows<float>(const float *, const RowGroup<float> &, Index, Index);
  template void lines_to_rows<double>(const double *, const RowGroup<double> &, Index, Index);
} // namespace SchwarzMG::internal::SCHWARZMG_WIDTH
