#include "discretization/operator/coefficient_field.h"

namespace SchwarzMG::internal
{
  namespace
  {
    /// With `n` known to the compiler, the short lines of low degrees are vectorized.
    template <typename Number, typename Count>
    void repeat_each(const Number *values, const Index count, const Count n, Number *target)
    {
      vectorized(
        [=]
        {
#pragma omp simd
          for (Index cell = 0; cell < count; ++cell)
            for (Index i = 0; i < n; ++i)
              target[cell * n + i] = values[cell];
        });
    }
  } // namespace

  template <typename Number>
  void CoefficientField<Number>::spread_row(const Index j, const Index k, Number *target) const
  {
    const Number *first = &(*this)[{0, j, k}];
    const Index count = layout.n_nodes[0];
    for (Index i = 0; i < count; i += cache_line<Number>) // A pass asks for the rows in order.
      __builtin_prefetch(first + 2 * layout.row + i);
    switch (repeats[0])
    {
      case 2:
        return repeat_each(first, count, std::integral_constant<Index, 2>(), target);
      case 3:
        return repeat_each(first, count, std::integral_constant<Index, 3>(), target);
      case 4:
        return repeat_each(first, count, std::integral_constant<Index, 4>(), target);
      default:
        return repeat_each(first, count, repeats[0], target);
    }
  }

  template void CoefficientField<float>::spread_row(Index, Index, float *) const;
  template void CoefficientField<double>::spread_row(Index, Index, double *) const;

  template <>
  Index CoefficientField<double>::read_cell(const Index3 &cell, double *target) const
  {
    internal::read_cell(layout, *values, cell, target);
    return product(layout.nodes_per_cell);
  }

  Layout cell_layout(const Partition &partition, const Layout &nodal)
  {
    return {partition, {1, 1, 1}, {}, nodal.piece_values.size()};
  }

  CoefficientField<double> compacted(const Partition &partition, const Layout &layout,
                                     Field<double> values)
  {
    const Index3 &n = layout.nodes_per_cell;
    const auto count_faults = [&](const Range part)
    {
      Index n_faults = 0;
      layout.for_each_row(
        part,
        [&](const Index offset, const Index j, const Index k)
        {
          const double *own = &values[offset];
          const double *first = &values[layout.cell_offset({0, j / n[1], k / n[2]})];
          if (n_faults == 0 && own != first)
            n_faults = std::equal(own, own + layout.n_nodes[0], first) ? 0 : 1;
          for (Index i = 0; n_faults == 0 && own == first && i < layout.n_nodes[0]; i += n[0])
            n_faults = n[0] - std::count(own + i, own + i + n[0], own[i]);
        });
      return n_faults;
    };
    const Index n_faults = sum_in_parallel(layout.n_rows(), layout.row, count_faults);
    if (partition.communicator().max(static_cast<double>(n_faults)) > 0)
      return {layout, {1, 1, 1}, std::make_shared<const Field<double>>(std::move(values))};

    const Layout cells = cell_layout(partition, layout);
    Field<double> per_cell(cells.size);
    for_each_index_in_parallel(
      layout.n_cells, n[0],
      [&](const Index3 &cell) { per_cell[cells.offset(cell)] = values[layout.cell_offset(cell)]; });
    std::copy_n(&values[layout.piece_values.begin], layout.piece_values.size(),
                &per_cell[cells.piece_values.begin]);
    return {cells, n, std::make_shared<const Field<double>>(std::move(per_cell))};
  }

  template <typename Number>
  Field<Number> spread_out(const CoefficientField<Number> &field, const Layout &layout)
  {
    Field<Number> result(layout.size);
    layout.for_each_row_in_parallel([&](const Index offset, const Index j, const Index k)
                                    { field.spread_row(j, k, &result[offset]); });
    std::copy_n(field.on_pieces(), layout.piece_values.size(), &result[layout.piece_values.begin]);
    return result;
  }

  template Field<double> spread_out(const CoefficientField<double> &, const Layout &);
  template Field<float> spread_out(const CoefficientField<float> &, const Layout &);

  SharedField<double> at_nodes(const CoefficientField<double> &field, const Layout &layout)
  {
    return !field || !field.is_per_cell()
             ? field.values
             : std::make_shared<const Field<double>>(spread_out(field, layout));
  }
} // namespace SchwarzMG::internal
