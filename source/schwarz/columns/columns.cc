#include "schwarz/columns/columns.h"

#include "kernels/dense/small_product.h"

namespace SchwarzMG::internal::SCHWARZMG_WIDTH
{
  template <typename Number>
  Columns<Number>::Columns(const Space &space, const CellProfiles &profiles,
                           const CoefficientField<double> &effective, const int d, const int color)
    : space(space), d(d), across{d == 0 ? 1 : 0, d == 2 ? 1 : 2},
      row(round_up(space.reference.n, lanes<Number>))
  {
    const Layout &layout = space.layout;
    std::vector<ColumnCells> runs;
    for_each_index(with(layout.n_cells, d, 1),
                   [&](Index3 cell)
                   {
                     Index parity = color;
                     for (const int e : across)
                       parity += space.partition().cells(e).begin + cell[e];
                     for (Index end = 0; parity % 2 == 0 && end < layout.n_cells[d];
                          cell[d] = ++end)
                     {
                       while (end < layout.n_cells[d] && profiles.is_open(with(cell, d, end)))
                         ++end;
                       if (end > cell[d])
                         runs.push_back({d, cell, end - cell[d]});
                     }
                   });

    const Index n = space.reference.n;
    for (const ColumnCells &cells : runs)
    {
      const auto n_nodes = static_cast<double>(cells.count * product(layout.nodes_per_cell));
      cost.flops += n_nodes * (4 * space.dim - 2) * n;
      cost.bytes += n_nodes * sizeof(Number) * (3 + (n + 5) / 2.);
    }
    columns.resize(runs.size());
    for_each_in_parallel(
      length(runs), 10 * n * product(with(layout.nodes_per_cell, d, layout.n_nodes[d])),
      [&](const Index c) { columns[c] = make_column(profiles, effective, runs[c]); });
  }

  template <typename Number>
  Columns<Number>::Workspace::Workspace(const Columns &method)
  {
    const Layout &layout = method.space.layout;
    const Index n = method.space.reference.n, row = method.row;
    const int d = method.d;
    const Index plane = round_up(product(layout.nodes_per_cell) / n, lanes<Number>);
    nodal = Buffer<Number>(layout.n_nodes[d] * plane + row);
    modal = Buffer<Number>(nodal.size());
    swapped = Buffer<Number>(layout.n_nodes[d] * n * row);
  }

  template <typename Number>
  template <typename Visitor>
  void Columns<Number>::for_each_node(const Column &column, const Visitor &visit) const
  {
    // The loop over x is innermost, whichever direction of the column it is.
    const Layout &layout = space.layout;
    const Index3 size = with(layout.nodes_per_cell, d, column.n_planes);
    Index3 steps;
    steps[across[0]] = 1;
    steps[across[1]] = size[across[0]];
    steps[d] = size[across[0]] * size[across[1]];
    for (Index k = 0; k < size[2]; ++k)
      for (Index j = 0; j < size[1]; ++j)
      {
        const Index position = k * steps[2] + j * steps[1];
        const Index offset = column.offset + k * layout.plane + j * layout.row;
        for (Index i = 0; i < size[0]; ++i)
          visit(position + i * steps[0], offset + i);
      }
  }

  template <typename Number>
  auto Columns<Number>::make_column(const CellProfiles &profiles,
                                    const CoefficientField<double> &effective,
                                    const ColumnCells &cells) const -> Column
  {
    const Index n = space.reference.n;
    const std::array<CrossFit, 2> fits = {fit_across(space, profiles, cells, across[0]),
                                          fit_across(space, profiles, cells, across[1])};
    Column column{space.layout.cell_offset(cells.first),
                  cells.count * n,
                  {},
                  {},
                  systems_along<Number>(space, profiles, cells, across, fits)};
    for (int k = 0; k < 2; ++k)
    {
      const Matrix &vectors = fits[k].modes.vectors;
      column.to_modes[k] = Buffer<Number>(n * row);
      column.to_nodes[k] = Buffer<Number>(n * row);
      for (Index mode = 0; mode < vectors.n_rows(); ++mode)
        for (Index i = 0; i < vectors.n_rows(); ++i)
          column.to_modes[k][i * row + mode] = column.to_nodes[k][mode * row + i] =
            static_cast<Number>(vectors(mode, i));
    }

    for (Index t = 0; t < column.n_planes; ++t)
    {
      const double along =
        std::exp(static_cast<double>(profiles(cells[t / n], d).log_effective[t % n]));
      Index3 node = {cells.first[0] * n, cells.first[1] * n, cells.first[2] * n};
      node[d] += t;
      const double *plane = &effective[node];
      for (Index b = 0; b < length(fits[1].ratios); ++b)
        for (Index a = 0; a < n; ++a)
          column.scales.push_back(static_cast<Number>(std::min(
            1., along * fits[0].ratios[a] * fits[1].ratios[b] /
                  plane[a * effective.stride(across[0]) + b * effective.stride(across[1])])));
    }
    constexpr double negligible_scale = 0.999; // The profiles are in float.
    if (*std::min_element(column.scales.begin(), column.scales.end()) > negligible_scale)
      column.scales = std::vector<Number>();
    return column;
  }

  template <typename Number>
  void Columns<Number>::transform(const std::array<Buffer<Number>, 2> &matrices,
                                  const Index n_planes, const Number *in, const Index in_step,
                                  Number *out, const Index out_step, Number *swapped) const
  {
    const Index n = space.reference.n;
    Stack<const Number> planes{in, 1, in_step};
    if (space.dim == 3)
    {
      multiply_transposed<Number>({in, n, in_step}, {matrices[1].data(), row, 0},
                                  {swapped, row, n * row}, {n_planes, n, n, n});
      planes = {swapped, row, n * row};
    }
    multiply_transposed<Number>(planes, {matrices[0].data(), row, 0}, {out, n, out_step},
                                {n_planes, n, space.dim == 3 ? n : 1, n});
  }

  template <typename Number>
  void Columns<Number>::apply(Field<Number> &u, Field<Number> &r, const Start start)
  {
    if (start == Start::zero)
      u.set_zero();
    const Index plane = product(space.layout.nodes_per_cell) / space.reference.n;
    in_parallel(length(columns), 10 * plane * space.layout.n_nodes[d],
                [&](const Range part)
                {
                  Workspace &work = workspaces.own(*this);
                  Number *values = work.nodal.data(), *modal = work.modal.data(),
                         *swapped = work.swapped.data();
                  for (Index c = part.begin; c < part.end; ++c)
                  {
                    const Column &column = *columns[c];
                    for_each_node(
                      column, [values, source = r.data()](const Index position, const Index offset)
                      { values[position] = source[offset]; });
                    std::transform(column.scales.begin(), column.scales.end(), values, values,
                                   std::multiplies<>());
                    transform(column.to_modes, column.n_planes, values, plane, modal,
                              column.systems.stride(), swapped);
                    column.systems.solve(modal);
                    transform(column.to_nodes, column.n_planes, modal, column.systems.stride(),
                              values, plane, swapped);
                    for_each_node(
                      column, [values, target = u.data()](const Index position, const Index offset)
                      { target[offset] += values[position]; });
                  }
                });
  }

  template class Columns<float>;
  template class Columns<double>;
} // namespace SchwarzMG::internal::SCHWARZMG_WIDTH
