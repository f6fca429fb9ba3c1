#include "io/probes.h"

#include "base/text.h"
#include "discretization/cell_interpolation.h"

#include <schwarzmg/base/exceptions.h>

#include <cmath>

namespace SchwarzMG::internal
{
  void check_inside(const Grid &grid, const Position &point)
  {
    for (int d = 0; d < grid.dim; ++d)
    {
      const double lower = grid.edges[d].front();
      const double upper = grid.edges[d].back();
      const double slack = 1e-12 * std::max(std::abs(lower), std::abs(upper));
      if (!(point[d] >= lower - slack && point[d] <= upper + slack))
        throw InvalidInput(text("The point ", point_text(point, grid.dim),
                                " is outside the box, which spans ", lower, " to ", upper, " in ",
                                axis_letter(d), "."));
    }
  }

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
      if (field.partition.owner(cell) != field.communicator->rank())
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
    field.communicator->sum(values.data(), length(values));
    return values;
  }
} // namespace SchwarzMG::internal
