#include "discretization/sampling/cell_points.h"

#include "discretization/space/basis.h"

namespace SchwarzMG::internal
{
  CellPoints::CellPoints(const Grid &grid, const IndexBox &cells, const std::vector<double> &xi,
                         const Inset inset)
  {
    const Index n = length(xi);
    for (int d = 0; d < 3; ++d)
    {
      points[d] = grid.points(d, cells[d], xi, inset);
      for (Index c = 0; c < cells[d].size() && d < grid.dim; ++c)
      {
        const Index cell = cells[d].begin + c;
        const double miss = grid.round_off(d) / grid.width(d, cell);
        if ((miss < 1e-11 && grid.remoteness(d) < far_from_origin) || miss > (xi[1] - xi[0]) / 4)
          continue;
        std::vector<double> actual(n);
        for (Index i = 0; i < n; ++i)
          actual[i] = 2 * (points[d][c * n + i] - grid.edges[d][cell]) / grid.width(d, cell) - 1;
        corrections[d].push_back({c * n, lagrange(actual, xi)});
      }
    }
  }

  void CellPoints::project(const int d, const double x)
  {
    points[d] = {x};
    corrections[d].clear();
  }

  void CellPoints::correct(const Sampler &function, double *samples, const Index3 &strides) const
  {
    if (function.constant() || function.is_nodal())
      return;
    for (int d = 0; d < 3; ++d)
      for (const Correction &correction : corrections[d])
      {
        const Index n = correction.interpolation.n_rows();
        std::vector<double> old(n);
        for_each_index(with(shape_of(points), d, 1),
                       [&](Index3 node)
                       {
                         node[d] = correction.first;
                         double *line = samples + node[0] * strides[0] + node[1] * strides[1] +
                                        node[2] * strides[2];
                         for (Index i = 0; i < n; ++i)
                           old[i] = line[i * strides[d]];
                         for (Index i = 0; i < n; ++i)
                         {
                           double change = 0;
                           for (Index j = 0; j < n; ++j)
                             change += correction.interpolation(i, j) * (old[j] - old[i]);
                           if (function.admits(old[i] + 2 * change)) // A steep ν stays positive.
                             line[i * strides[d]] += change;
                         }
                       });
      }
  }

} // namespace SchwarzMG::internal
