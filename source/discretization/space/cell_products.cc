#include "discretization/space/cell_products.h"

namespace SchwarzMG::internal
{
  // Whole rows go first, since they vectorize.
  void multiply_cells(const Space &space, const Field<double> &field, const Matrix &matrix,
                      const Layout &target, Field<double> &result)
  {
    const Layout &source = space.layout;
    const Index3 &n = source.nodes_per_cell;
    const Index3 &m = target.nodes_per_cell;
    const Index size = source.n_nodes[0];
    const auto combine = [&](const Index i, const double *rows, const Index stride, double *out)
    {
      std::fill_n(out, size, 0.);
      for (Index j = 0; j < matrix.n_columns(); ++j)
        if (const double weight = matrix(i, j); weight != 0)
          vectorized(
            [weight, size, out, row = rows + j * stride]
            {
              for (Index x = 0; x < size; ++x)
                out[x] += weight * row[x];
            });
    };

    const Index3 planes = {m[2], source.n_cells[1], source.n_cells[2]};
    const auto multiply = [&](const Range part)
    {
      std::vector<double> plane(n[1] * size), row(size);
      for_each_index(
        planes, part,
        [&](const Index3 &index)
        {
          const auto [k, y_cell, z_cell] = index;
          const double *cells = field.data() + source.cell_offset({0, y_cell, z_cell});
          for (Index j = 0; j < n[1] && space.dim == 3; ++j)
            combine(k, cells + j * source.row, source.plane, &plane[j * size]);
          for (Index j = 0; j < m[1]; ++j)
          {
            combine(j, space.dim == 3 ? plane.data() : cells, space.dim == 3 ? size : source.row,
                    row.data());
            double *out = result.data() + target.offset({0, y_cell * m[1] + j, z_cell * m[2] + k});
            std::fill_n(out, target.n_nodes[0], 0.);
            for (Index i = 0; i < m[0]; ++i)
              for (Index x = 0; x < n[0]; ++x)
                if (const double weight = matrix(i, x); weight != 0)
                  for (Index cell = 0; cell < source.n_cells[0]; ++cell)
                    out[cell * m[0] + i] += weight * row[cell * n[0] + x];
          }
        });
    };
    in_parallel(product(planes), n[1] * n[2] * size, multiply);
    std::fill_n(&result[target.piece_values.begin], target.piece_values.size(), 0.);
  }
} // namespace SchwarzMG::internal
