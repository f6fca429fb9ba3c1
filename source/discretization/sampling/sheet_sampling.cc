#include "discretization/sampling/sheet_sampling.h"

#include "discretization/sampling/cell_points.h"

namespace SchwarzMG::internal
{
  namespace
  {
    /// Reads the function at the coordinate `across` in the sheet's direction.
    std::vector<double> sample_at(const BrickMesh &mesh, const Sheet &sheet, const double across,
                                  const Sampler &function, const std::vector<double> &xi,
                                  const bool checks)
    {
      const Grid &grid = mesh.grid;
      const Index3 per_face =
        with({length(xi), length(xi), grid.dim == 3 ? length(xi) : 1}, sheet.d, 1);
      std::vector<double> values(length(sheet.cells) * product(per_face));
      const auto sample_faces = [&](const Range faces)
      {
        if (faces.size() == 0)
          return;
        IndexBox cells;
        for (Index face = faces.begin; face < faces.end; ++face)
        {
          const Index3 cell = mesh.partition.on_whole_axes(sheet.cells[face]);
          for (int d = 0; d < 3; ++d)
            cells[d] = face == faces.begin ? Range{cell[d], cell[d] + 1}
                                           : Range{std::min(cells[d].begin, cell[d]),
                                                   std::max(cells[d].end, cell[d] + 1)};
        }
        CellPoints on_plane(grid, cells, xi, Inset::data);
        on_plane.project(sheet.d, across);
        const Coordinates &points = on_plane.coordinates();
        const Index3 shape = shape_of(points);
        std::vector<double> plane;
        function.unchecked(points, plane);
        on_plane.correct(function, plane.data(), dense_strides(shape));

        double *next = &values[faces.begin * product(per_face)];
        for (Index face = faces.begin; face < faces.end; ++face)
          for_each_index(per_face,
                         [&, cell = mesh.partition.on_whole_axes(sheet.cells[face])](Index3 node)
                         {
                           for (int d = 0; d < 3; ++d)
                             node[d] += (cell[d] - cells[d].begin) * per_face[d];
                           *next = plane[flatten(node, shape)];
                           if (checks)
                             function.check(*next, points, node);
                           ++next;
                         });
      };
      constexpr Index cost_of_value = 20;
      in_parallel(length(sheet.cells),
                  function.is_concurrent() ? cost_of_value * product(per_face) : 0, sample_faces);
      return values;
    }
  } // namespace

  std::vector<double> sample_sheet(const BrickMesh &mesh, const Sheet &sheet,
                                   const Sampler &function, const std::vector<double> &xi)
  {
    const Grid &grid = mesh.grid;
    const int d = sheet.d;
    const Index cell = mesh.partition.cells(d).begin + sheet.layer();
    if (mesh.boundary.part_of(sheet).kind != PartKind::solid || !function.is_nodal())
      return sample_at(mesh, sheet, grid.edges[d][cell + sheet.side], function, xi, true);
    const Index solid = wrap(cell + 2 * sheet.side - 1, grid.n_cells()[d]);
    return sample_at(mesh, sheet,
                     grid.points(d, {solid, solid + 1}, {1. - 2 * sheet.side}, Inset::data)[0],
                     function, xi, true);
  }

  std::vector<double> sample_beside_sheet(const BrickMesh &mesh, const Sheet &sheet,
                                          const Sampler &function)
  {
    const Index cell = mesh.partition.cells(sheet.d).begin + sheet.layer();
    return sample_at(
      mesh, sheet,
      mesh.grid.points(sheet.d, {cell, cell + 1}, {2. * sheet.side - 1}, Inset::data)[0], function,
      mesh.nodes, false);
  }

  SheetValues sample_robin(const BrickMesh &mesh)
  {
    SheetValues result;
    mesh.communicator().collectively(
      [&]
      {
        for (const Sheet &sheet : mesh.boundary.sheets())
        {
          const BoundaryPart &part = mesh.boundary.part_of(sheet);
          const Sampler &alpha = part.robin_coefficient;
          result.push_back(part.type != WallType::robin || alpha.constant()
                             ? std::vector<double>{alpha.constant().value_or(0)}
                             : sample_sheet(mesh, sheet, alpha, mesh.nodes));
        }
      });
    return result;
  }
} // namespace SchwarzMG::internal
