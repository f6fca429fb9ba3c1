#include "discretization/laplace_operator.h"

#include "kernels/simd_sum.h"
#include "kernels/transpose.h"

namespace SchwarzMG::internal
{
  template <typename Number>
  LaplaceOperator<Number>::LaplaceOperator(const Space &space,
                                           const Coefficients<Number> *coefficients,
                                           const double reaction)
    : space(space), coefficients(coefficients), lambda(reaction),
      sweep(space.reference.derivative, space.reference.traces, space.reference.rule.weights),
      traces(space, sweep), face_layouts{space.layout.faces(0), space.layout.faces(1),
                                         space.layout.faces(2)},
      row_mass(space.layout.row)
  {
    for (int d = 0; d < space.dim; ++d)
    {
      const Range cells = space.partition().cells(d);
      for (Index cell = cells.begin; cell < cells.end; ++cell)
      {
        const double half_width = space.axes[d].widths[cell] / 2;
        cell_factors[d].push_back({Number(half_width), Number(1 / (half_width * half_width))});
      }
      for (Index f = cells.begin; f <= cells.end; ++f)
      {
        const FaceFactors<double> face =
          coefficients == nullptr ? space.axes[d].face(f) : space.axes[d].inner_face(f);
        face_factors[d].push_back({Number(face.penalty), Number(face.lower_slope),
                                   Number(face.upper_slope), Number(face.share)});
      }
    }

    const Layout &layout = space.layout;
    std::copy(space.masses[0].begin(), space.masses[0].end(), row_mass.data() + layout.margin[0]);
    const Index block_plane = layout.cells_per_block * layout.nodes_per_cell[1] * layout.row;
    yz_terms = Buffer<Number>(block_plane * layout.nodes_per_cell[2]);
    next_traces = Buffer<Number>(2 * block_plane);
    x_traces = Buffer<Number>(4 * lanes<Number>);
    zero_row = Buffer<Number>(std::max(layout.row, face_layouts[0].row));
    for (Buffer<Number> *group :
         {&x_terms, &u_lines, &out_lines, &nu_lines, &face_nu_lines, &face_alpha_lines})
      *group = Buffer<Number>(zero_row.size() * lanes<Number>);
  }

  template <typename Number>
  CellRun<Number> LaplaceOperator<Number>::run_over(const int d, const Range cells,
                                                    const Field<Number> &u, const Index offset,
                                                    const Index face_offset) const
  {
    CellRun<Number> run;
    run.n_cells = cells.size();
    run.cells = cell_factors[d].data() + cells.begin;
    run.faces = face_factors[d].data() + cells.begin;
    run.in = u.data() + offset;
    run.in_stride = space.layout.stride(d);
    if (coefficients != nullptr)
    {
      run.nu = coefficients->nu[d]->data() + offset;
      run.face_nu = coefficients->face_nu[d]->data() + face_offset;
      if (coefficients->face_alpha[d])
        run.face_alpha = coefficients->face_alpha[d]->data() + face_offset;
      run.face_stride = face_layouts[d].stride(d);
    }
    return run;
  }

  template <typename Number>
  void LaplaceOperator<Number>::sweep_z(const Block &block, const Field<Number> &u)
  {
    const Layout &layout = space.layout;
    CellRun<Number> run =
      run_over(2, {block.z_cell, block.z_cell + 1}, u, layout.row_offset(block.j, block.k),
               face_layouts[2].row_offset(block.j, block.z_cell));
    run.out = yz_terms.data();
    run.out_stride = block.n_rows * layout.row;
    run.n_vectors = run.out_stride / lanes<Number>;
    run.below = traces.beyond(2, 0) + 2 * block.j * layout.row;
    run.above = traces.beyond(2, 1) + 2 * block.j * layout.row;
    if (block.z_cell + 1 < layout.n_cells[2])
    {
      sweep.trace(run.in + layout.nodes_per_cell[2] * layout.plane, layout.plane, run.n_vectors, 0,
                  next_traces.data());
      run.above = next_traces.data();
    }

    // The next block will read its own ν, and u in the layer above it.
    const Index layer = layout.nodes_per_cell[2] * layout.plane;
    const Index next = block.y_cells.end < layout.n_cells[1]
                         ? layout.row_offset(block.j + block.n_rows, block.k)
                         : layout.row_offset(0, block.k) + layer;
    if (next + 2 * layer - layout.plane + run.out_stride <= layout.size)
      run.upcoming = {u.data() + next + layer,
                      coefficients == nullptr ? nullptr : coefficients->nu[2]->data() + next};
    sweep.apply(run);
  }

  template <typename Number>
  void LaplaceOperator<Number>::sweep_y(const Block &block, const Field<Number> &u,
                                        const Field<Number> &out, const Field<Number> *b)
  {
    const Layout &layout = space.layout;
    for (Index k = block.k; k < block.k + layout.nodes_per_cell[2]; ++k)
    {
      CellRun<Number> run = run_over(1, block.y_cells, u, layout.row_offset(block.j, k),
                                     face_layouts[1].row_offset(block.y_cells.begin, k));
      run.out = yz_terms.data() + (k - block.k) * block.n_rows * layout.row;
      run.out_stride = layout.row;
      run.upcoming = {out.data() + layout.row_offset(block.j, k),
                      b == nullptr ? nullptr : b->data() + layout.row_offset(block.j, k)};
      run.add = space.dim == 3;
      run.n_vectors = layout.row / lanes<Number>;
      run.below = traces.beyond(1, 0) + 2 * k * layout.row;
      run.above = traces.beyond(1, 1) + 2 * k * layout.row;
      if (block.y_cells.end < layout.n_cells[1])
      {
        sweep.trace(run.in + block.n_rows * layout.row, layout.row, run.n_vectors, 0,
                    next_traces.data());
        run.above = next_traces.data();
      }
      sweep.apply(run);
    }
  }

  template <typename Number>
  void LaplaceOperator<Number>::sweep_x(const Block &block, const Index first_row,
                                        const Field<Number> &u)
  {
    constexpr Index width = lanes<Number>;
    const Layout &layout = space.layout;
    const Index end_row = block.n_rows * layout.nodes_per_cell[2];
    const auto transpose =
      [&](const Field<Number> &field, const Layout &its_layout, Buffer<Number> &lines)
    {
      const auto row = [&](const Index r)
      {
        return field.data() +
               its_layout.row_offset(block.j + r % block.n_rows, block.k + r / block.n_rows);
      };
      rows_to_lines(row_group<const Number>(first_row, end_row, zero_row.data(), row),
                    its_layout.row, lines.data());
    };

    const Index start = layout.margin[0] * width;
    CellRun<Number> run = run_over(0, {0, layout.n_cells[0]}, u_lines, start, 0);
    transpose(u, layout, u_lines);
    run.in_stride = run.out_stride = run.face_stride = width;
    run.out = out_lines.data() + start;
    if (coefficients != nullptr)
    {
      transpose(*coefficients->nu[0], layout, nu_lines);
      transpose(*coefficients->face_nu[0], face_layouts[0], face_nu_lines);
      run.nu = nu_lines.data() + start;
      run.face_nu = face_nu_lines.data();
      if (coefficients->face_alpha[0])
      {
        transpose(*coefficients->face_alpha[0], face_layouts[0], face_alpha_lines);
        run.face_alpha = face_alpha_lines.data();
      }
    }

    for (int side = 0; side < 2; ++side)
    {
      Number *beyond = x_traces.data() + 2 * side * width;
      std::fill_n(beyond, 2 * width, Number(0));
      if (space.partition().wraps(0))
        sweep.trace(run.in + (1 - side) * (layout.n_nodes[0] - space.reference.n) * width, width, 1,
                    1 - side, beyond);
      else if (space.partition().is_split(0))
        for (Index r = first_row; r < std::min(first_row + width, end_row); ++r)
        {
          const Number *trace =
            traces.beyond(0, side) +
            2 * ((block.k + r / block.n_rows) * layout.n_nodes[1] + block.j + r % block.n_rows);
          beyond[r - first_row] = trace[0];
          beyond[r - first_row + width] = trace[1];
        }
    }
    run.below = x_traces.data();
    run.above = x_traces.data() + 2 * width;
    sweep.apply(run);
    lines_to_rows(out_lines.data(),
                  row_group<Number>(0, width, nullptr,
                                    [&](const Index r) { return x_terms.data() + r * layout.row; }),
                  layout.row);
  }

  template <typename Number>
  double LaplaceOperator<Number>::apply(Field<Number> &out, const Field<Number> &u,
                                        const Field<Number> *b)
  {
    constexpr Index width = lanes<Number>;
    const Layout &layout = space.layout;
    const Index row = layout.row;
    const Batch<Number> shift(static_cast<Number>(lambda));
    const Number *mass = row_mass.data();
    const Number *shape =
      coefficients != nullptr && coefficients->reaction ? coefficients->reaction->data() : nullptr;
    const Number *open = coefficients != nullptr && coefficients->boundary->has_solids()
                           ? coefficients->nu[0]->data()
                           : nullptr;
    double total = 0;

    traces.update(u);
    layout.for_each_block(
      [&](const Index z_cell, const Range y_cells)
      {
        const Index3 &n = layout.nodes_per_cell;
        const Block block{z_cell, y_cells, y_cells.begin * n[1], z_cell * n[2],
                          y_cells.size() * n[1]};
        if (space.dim == 3)
          sweep_z(block, u);
        sweep_y(block, u, out, b);

        Batch<Number> sum(Number(0));
        Index r = 0;
        for (Index k = block.k; k < block.k + n[2]; ++k)
          for (Index j = block.j; j < block.j + block.n_rows; ++j, ++r)
          {
            if (r % width == 0)
              sweep_x(block, r, u);
            const Batch<Number> cross_section(
              static_cast<Number>(space.masses[1][j] * space.masses[2][k]));
            const Index offset = layout.row_offset(j, k);
            const Number *x_row = x_terms.data() + r % width * row;
            const Number *yz_row = yz_terms.data() + r * row;
            const Number *u_row = u.data() + offset;
            const Number *b_row = b == nullptr ? nullptr : b->data() + offset;
            Number *out_row = out.data() + offset;
            for (Index i = 0; i < row; i += width)
            {
              const Batch<Number> value = load(u_row + i);
              const Batch<Number> local_shift =
                shape == nullptr ? shift : shift * load(shape + offset + i);
              Batch<Number> result = cross_section * load(mass + i) *
                                     (load(x_row + i) + load(yz_row + i) + local_shift * value);
              if (open != nullptr) // The face terms reach into solids, where ν is 0.
                result = xsimd::select(load(open + offset + i) > Number(0), result,
                                       Batch<Number>(Number(0)));
              if (b_row != nullptr)
                result = load(b_row + i) - result;
              sum += result * (b_row != nullptr ? result : value);
              store(out_row + i, result);
            }
          }
        total += sum_of_lanes(sum);
      });
    return total;
  }

  template <typename Number>
  Work LaplaceOperator<Number>::work(const int n_fields) const
  {
    const double n = space.reference.n;
    const double nodes = product(space.layout.n_nodes);
    const double per_direction = (coefficients == nullptr ? n : 2 * n) + 13;
    return {nodes * (space.dim * per_direction + 7),
            nodes * sizeof(Number) *
              (n_fields + (coefficients == nullptr ? 0 : 1 + space.dim / n))};
  }

  template class LaplaceOperator<float>;
  template class LaplaceOperator<double>;
} // namespace SchwarzMG::internal
