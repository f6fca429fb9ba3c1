#include "io/probes.h"

#include "discretization/cell_interpolation.h"

namespace SchwarzMG::internal
{
  std::vector<double> probe(const NodalField &field, const std::vector<Position> &points)
  {
    const Grid &grid = field.grid;
    std::vector<double> values(points.size());
    for (Index p = 0; p < length(points); ++p)
    {
      check_inside(grid, points[p]);
      Index3 cell = {};
      for (int d = 0; d < grid.dim; ++d)
        cell[d] = grid.cell_at(d, points[p][d]);
      if (field.partition.owner(cell) != field.communicator.rank())
        continue;

      std::vector<Matrix> polynomials;
      for (int d = 0; d < grid.dim; ++d)
      {
        polynomials.push_back(
          lagrange(field.reference.rule.points,
                   {2 * (points[p][d] - grid.edges[d][cell[d]]) / grid.width(d, cell[d]) - 1}));
        cell[d] -= field.partition.cells(d).begin;
      }
      values[p] = CellInterpolation(polynomials)(field.cell_values(cell))[0];
    }
    field.communicator.sum(values.data(), length(values));
    return values;
  }
} // namespace SchwarzMG::internal
