#pragma once

#include "base/stopwatch.h"
#include "discretization/space.h"
#include "kernels/interpolation_sweep.h"

namespace SchwarzMG::internal
{
  /**
   * Interpolation between two degrees in each cell, and its transpose. The sweep in x, which has
   * to transpose, runs where the data are smallest. Nothing is sent between ranks.
   */
  template <typename Number>
  class Transfer
  {
  public:
    Transfer(const Space &fine, const Space &coarse);

    void prolongate_and_add(Field<Number> &fine_field, const Field<Number> &coarse_field);
    void restrict(Field<Number> &coarse_field, const Field<Number> &fine_field);

    /// What one call costs that reads and writes the fine field `n_passes` times.
    Work work(int n_passes) const;

  private:
    /// Calls `visit(coarse rows, rows of x_refined)` for each group of a block's coarse rows.
    template <typename Entry, typename Visitor>
    void for_each_row_group(Entry *coarse_data, Index z_cell, Range y_cells, const Visitor &visit);

    const int dim;
    const Layout &fine, &coarse;
    InterpolationSweep<Number> sweep;

    /// A block of cells that is fine in x, and one that is fine in x and y.
    Buffer<Number> x_refined, xy_refined;
    Buffer<Number> fine_lines, coarse_lines, spare_fine_row, spare_coarse_row;
  };
} // namespace SchwarzMG::internal
