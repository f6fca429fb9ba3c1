#include "discretization/operator/coarsening.h"

#include "discretization/space/cell_interpolation.h"
#include "kernels/simd/vector_operations.h"

namespace SchwarzMG::internal
{
  namespace
  {
    /// Row i averages the fine nodes under the hat function of coarse node i.
    Matrix averaging_matrix(const Rule &fine, const Rule &coarse)
    {
      const Index n = length(coarse.points);
      Matrix matrix(n, length(fine.points));
      std::vector<double> sums(n);
      for (Index j = 0; j < matrix.n_columns(); ++j)
      {
        const auto second = coarse.points.begin() + 1;
        const Index i = std::upper_bound(second, coarse.points.end() - 1, fine.points[j]) - second;
        const double t = std::clamp(
          (fine.points[j] - coarse.points[i]) / (coarse.points[i + 1] - coarse.points[i]), 0., 1.);
        sums[i] += matrix(i, j) = (1 - t) * fine.weights[j];
        sums[i + 1] += matrix(i + 1, j) = t * fine.weights[j];
      }
      for (Index i = 0; i < n; ++i)
        for (Index j = 0; j < matrix.n_columns(); ++j)
          matrix(i, j) /= sums[i];
      return matrix;
    }

    /// Multiplies each cell by `matrix` in every direction. Whole rows go first, since they
    /// vectorize.
    Field<double> multiply_cells(const Space &space, const Field<double> &field,
                                 const Matrix &matrix, const Layout &coarse)
    {
      Field<double> result(coarse.size);
      const Layout &fine = space.layout;
      const Index3 &n = fine.nodes_per_cell;
      const Index3 &m = coarse.nodes_per_cell;
      const Index size = fine.n_nodes[0];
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

      std::vector<double> plane(n[1] * size), row(size);
      for_each_index(
        {m[2], fine.n_cells[1], fine.n_cells[2]},
        [&](const Index3 &index)
        {
          const auto [k, y_cell, z_cell] = index;
          const double *cells = field.data() + fine.cell_offset({0, y_cell, z_cell});
          for (Index j = 0; j < n[1] && space.dim == 3; ++j)
            combine(k, cells + j * fine.row, fine.plane, &plane[j * size]);
          for (Index j = 0; j < m[1]; ++j)
          {
            combine(j, space.dim == 3 ? plane.data() : cells, space.dim == 3 ? size : fine.row,
                    row.data());
            double *out = result.data() + coarse.offset({0, y_cell * m[1] + j, z_cell * m[2] + k});
            for (Index i = 0; i < m[0]; ++i)
              for (Index x = 0; x < n[0]; ++x)
                if (const double weight = matrix(i, x); weight != 0)
                  for (Index cell = 0; cell < fine.n_cells[0]; ++cell)
                    out[cell * m[0] + i] += weight * row[cell * n[0] + x];
          }
        });
      return result;
    }
  } // namespace

  Coefficients<double> coarsen(const Space &fine, const Coefficients<double> &coefficients,
                               const Space &coarse, const CoarseNu rule)
  {
    const Matrix hats = averaging_matrix(fine.reference.rule, coarse.reference.rule);
    const auto convert = [&](const SharedField<double> &field,
                             const CoarseNu how) -> SharedField<double>
    {
      if (!field)
        return nullptr;
      Field<double> nodes = multiply_cells(fine, *field, hats, coarse.layout);
      if (how == CoarseNu::interpolated)
        assign(
          nodes,
          [](const double mean, const double value)
          { return std::min(std::max(value, mean / 2), 2 * mean); },
          nodes,
          multiply_cells(fine, *field,
                         lagrange(fine.reference.rule.points, coarse.reference.rule.points),
                         coarse.layout));
      return std::make_shared<const Field<double>>(std::move(nodes));
    };
    const auto convert_nu = [&](const SharedField<double> &nu) { return convert(nu, rule); };

    CellInterpolation on_face(fine.dim - 1, hats);
    const Index per_face = product(fine.layout.nodes_per_cell) / fine.reference.n;
    SheetValues robin;
    for (const std::vector<double> &alpha : *coefficients.robin)
    {
      robin.push_back(alpha.size() == 1 ? alpha : std::vector<double>());
      for (auto face = alpha.begin(); alpha.size() > 1 && face != alpha.end(); face += per_face)
        for (const double mean : on_face({face, face + per_face}))
          robin.back().push_back(mean);
    }

    Coefficients<double> result{convert_each<double>(coefficients.nu, convert_nu),
                                {},
                                {},
                                convert(coefficients.reaction, CoarseNu::averaged),
                                coefficients.boundary,
                                std::make_shared<const SheetValues>(std::move(robin))};
    add_face_terms(coarse, result);
    return result;
  }
} // namespace SchwarzMG::internal
