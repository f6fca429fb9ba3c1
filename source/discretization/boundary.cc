#include "discretization/boundary.h"

#include "base/text.h"
#include "discretization/cell_points.h"

namespace SchwarzMG::internal
{
  Boundary::Boundary(const Grid &grid, const Partition &partition, std::vector<BoundaryPart> parts)
    : parts(std::move(parts)), grid(grid), partition(partition)
  {
    const Index3 n_cells = partition.n_own_cells();
    for (int wall = 0; wall < 2 * grid.dim && !partition.is_idle(); ++wall)
      if (const int d = wall / 2, side = wall % 2; !partition.neighbor(d, side))
      {
        Sheet sheet{wall, d, side, {}, {{{0, n_cells[0]}, {0, n_cells[1]}, {0, n_cells[2]}}}};
        const Index layer = side * (n_cells[d] - 1);
        sheet.bounds[d] = {layer, layer + 1};
        for_each_index(with(n_cells, d, 1),
                       [&](const Index3 &cell) { sheet.cells.push_back(with(cell, d, layer)); });
        own_sheets.push_back(std::move(sheet));
      }
  }

  bool Boundary::is_plain() const
  {
    return parts.size() == 6 && std::all_of(parts.begin(), parts.end(),
                                            [](const BoundaryPart &part) {
                                              return part.type != WallType::robin ||
                                                     part.robin_coefficient.constant();
                                            });
  }

  std::vector<double> Boundary::sample(const Sheet &sheet, const Sampler &function,
                                       const std::vector<double> &xi) const
  {
    std::array<Range, 3> cells = sheet.bounds;
    for (int d = 0; d < 3; ++d)
      cells[d] = {partition.cells(d).begin + cells[d].begin,
                  partition.cells(d).begin + cells[d].end};
    CellPoints on_plane(grid, cells, xi, Inset::data);
    on_plane.project(sheet.d, grid.edges[sheet.d][cells[sheet.d].begin + sheet.side]);
    const Coordinates &points = on_plane.coordinates();
    const Index3 shape = shape_of(points);
    const Index3 per_face = {shape[0] / cells[0].size(), shape[1] / cells[1].size(),
                             shape[2] / cells[2].size()};

    std::vector<double> plane;
    function.unchecked(points, plane);
    on_plane.correct(function, plane.data(), dense_strides(shape));
    std::vector<double> values;
    values.reserve(sheet.cells.size() * product(per_face));
    for (const Index3 &cell : sheet.cells)
      for_each_index(per_face,
                     [&](Index3 node)
                     {
                       for (int d = 0; d < 3; ++d)
                         node[d] += (cell[d] - sheet.bounds[d].begin) * per_face[d];
                       function.check(values.emplace_back(plane[flatten(node, shape)]), points,
                                      node);
                     });
    return values;
  }

  std::vector<BoundaryPart> wall_parts(const std::array<Wall, 6> &walls, const int dim)
  {
    std::vector<BoundaryPart> parts(walls.size());
    for (int wall = 0; wall < 6; ++wall)
      parts[wall] = {wall_name(wall),
                     walls[wall].type,
                     {walls[wall].robin_coefficient, "The Robin coefficient of " + wall_name(wall),
                      dim, Admissible::non_negative}};
    return parts;
  }
} // namespace SchwarzMG::internal
