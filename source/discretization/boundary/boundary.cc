#include "discretization/boundary/boundary.h"

#include "base/text.h"
#include "discretization/sampling/cell_points.h"

#include <schwarzmg/base/exceptions.h>

namespace SchwarzMG::internal
{
  namespace
  {
    Contents completed(Contents contents, const Grid &grid, const Partition &partition,
                       const Geometry &geometry, const Element &element)
    {
      if (!contents.solids)
        contents.solids = std::make_shared<const Bodies>(
          grid, partition, element, selections_of(geometry.solids), BodyKind::solid);
      if (!contents.materials)
        contents.materials = std::make_shared<const Bodies>(
          grid, partition, element, std::vector<CellSelection>(), BodyKind::material);
      return contents;
    }

    std::vector<BoundaryPart> parts_of(const Geometry &geometry, const Contents &contents)
    {
      std::vector<BoundaryPart> parts = geometry.parts();
      if (contents.has_shapes())
        parts.push_back(
          {PartKind::cut, "The cut cells", WallType::dirichlet, {0., "", 3, Admissible::finite}});
      return parts;
    }
  } // namespace

  Boundary::Boundary(const Grid &grid, const Partition &partition, const Geometry &geometry,
                     const Element &element, const Contents &given, const PieceMesh *earlier)
    : contents(completed(given, grid, partition, geometry, element)),
      parts(parts_of(geometry, contents)), grid(grid), partition(partition),
      carving(grid, partition, element, contents, earlier),
      plain(geometry.is_plain() && pieces() == nullptr),
      its_regions(grid, partition, carving.solids, !geometry.solids.empty() || pieces() != nullptr,
                  pieces())
  {
    for (const SolidShape &solid : geometry.solids)
      solid_numbers.push_back(solid.number);
    std::vector<double> patch_sizes(geometry.patches.size());
    partition.communicator().collectively(
      [&]
      {
        for (int face = 0; face < 2 * grid.dim && !partition.is_idle(); ++face)
          find_faces(geometry, face, patch_sizes);
        if (pieces() != nullptr)
          find_piece_parts(geometry, patch_sizes);
      });
    for (Index p = 0; p < length(patch_sizes); ++p)
      if (const PatchShape &patch = geometry.patches[p];
          partition.communicator().sum(patch_sizes[p]) == 0)
        throw InvalidInput(text(patch.where.name(), " selects no open cell face of the wall ",
                                wall_name(patch.wall), ", so ", patch.part.name,
                                " would be empty. A face counts if its centre is inside: check the "
                                "patch against the wall, or use more cells."),
                           Argument::patches);
    n_faces.resize(parts.size());
    for (const Sheet &sheet : own_sheets)
      n_faces[sheet.part] += static_cast<double>(sheet.cells.size());
    for (const int part : parts_of_faces)
      ++n_faces[part];
    partition.communicator().sum(n_faces.data(), length(n_faces));
  }

  void Boundary::find_faces(const Geometry &geometry, const int face,
                            std::vector<double> &patch_sizes)
  {
    const int d = face / 2;
    const int side = face % 2;
    const Index3 n_cells = partition.n_own_cells();
    const Index3 section = with(n_cells, d, 1);
    const auto first_patch = static_cast<int>(geometry.walls.size());
    const int first_solid = first_patch + static_cast<int>(geometry.patches.size());
    for (Index layer = 0; layer < n_cells[d]; ++layer)
    {
      const bool at_wall = layer == side * (n_cells[d] - 1) && !partition.neighbor(d, side);
      if (!at_wall && !has_solids())
        continue;
      std::vector<int> wall_parts(at_wall ? product(section) : 0, face);
      for (Index p = 0; p < length(geometry.patches) && at_wall; ++p)
        if (geometry.patches[p].wall == face)
        {
          Coordinates centers = own_points(grid, partition, {0.});
          centers[d] = {side == 0 ? grid.edges[d].front() : grid.edges[d].back()};
          std::vector<double> inside;
          geometry.patches[p].where(centers, inside);
          for_each_index(section,
                         [&](const Index3 &cell)
                         {
                           if (inside[flatten(cell, section)] == 0 ||
                               !is_open(with(cell, d, layer)))
                             return;
                           wall_parts[flatten(cell, section)] = first_patch + static_cast<int>(p);
                           ++patch_sizes[p];
                         });
        }

      std::vector<Index> sheet_of_part(parts.size(), -1);
      for_each_index(section,
                     [&](const Index3 &place)
                     {
                       const Index3 cell = with(place, d, layer);
                       const int beyond = *carving.solids[with(place, d, layer + 2 * side - 1)];
                       if (!is_open(cell) || (!at_wall && beyond == 0))
                         return;
                       const int mark =
                         geometry.mark ? geometry.mark(partition.on_whole_axes(cell), face) : -1;
                       const int part =
                         mark >= 0 ? first_solid + static_cast<int>(geometry.solids.size()) + mark
                         : at_wall ? wall_parts[flatten(place, section)]
                                   : first_solid + beyond - 1;
                       add_face(sheet_of_part, part, face, cell);
                     });
    }
  }

  void Boundary::find_piece_parts(const Geometry &geometry, std::vector<double> &patch_sizes)
  {
    const auto first_patch = static_cast<int>(geometry.walls.size());
    const auto n_patches = static_cast<int>(geometry.patches.size());
    for (const OuterFace &face : pieces()->outer_faces)
    {
      int &part = parts_of_faces.emplace_back(
        face.solid > 0 ? first_patch + n_patches + face.solid - 1 : face.face.value());
      for (int p = 0; p < n_patches && face.solid == 0; ++p)
        if (const int wall = geometry.patches[p].wall; wall == face.face)
        {
          Position xi = {};
          xi[wall / 2] = wall % 2 * 2 - 1;
          const Position centre = pieces()->position(pieces()->pieces[face.piece].cell, xi);
          std::vector<double> inside;
          geometry.patches[p].where({{{centre[0]}, {centre[1]}, {centre[2]}}}, inside);
          part = inside[0] != 0 ? first_patch + p : part;
          patch_sizes[p] += inside[0] != 0 ? 1 : 0;
        }
    }
  }

  void Boundary::add_face(std::vector<Index> &sheet_of_part, const int part, const int face,
                          const Index3 &cell)
  {
    if (sheet_of_part[part] < 0)
    {
      sheet_of_part[part] = length(own_sheets);
      own_sheets.push_back(
        {part, face / 2, face % 2, {}, {{{cell[0], 0}, {cell[1], 0}, {cell[2], 0}}}});
    }
    Sheet &sheet = own_sheets[sheet_of_part[part]];
    sheet.cells.push_back(cell);
    for (int d = 0; d < 3; ++d)
      sheet.bounds[d] = {std::min(sheet.bounds[d].begin, cell[d]),
                         std::max(sheet.bounds[d].end, cell[d] + 1)};
  }

  void Boundary::clear_solids(const Layout &layout, Field<double> &field) const
  {
    if (!has_solids())
      return;
    double *cleared = field.data();
    for_each_open_run(layout,
                      [&](const Index offset, const Index3 &, const Index count, Index)
                      {
                        std::fill(cleared, field.data() + offset, 0.);
                        cleared = field.data() + offset + count;
                      });
    std::fill(cleared, field.data() + layout.piece_values.begin, 0.);
  }

  SheetValues Boundary::sample_robin(const std::vector<double> &xi) const
  {
    SheetValues result;
    partition.communicator().collectively(
      [&]
      {
        for (const Sheet &sheet : own_sheets)
        {
          const BoundaryPart &part = parts[sheet.part];
          const Sampler &alpha = part.robin_coefficient;
          result.push_back(part.type != WallType::robin || alpha.constant()
                             ? std::vector<double>{alpha.constant().value_or(0)}
                             : sample(sheet, alpha, xi));
        }
      });
    return result;
  }

  std::vector<double> Boundary::sample(const Sheet &sheet, const Sampler &function,
                                       const std::vector<double> &xi) const
  {
    const int d = sheet.d;
    const Index open = partition.cells(d).begin + sheet.bounds[d].begin;
    if (part_of(sheet).kind != PartKind::solid || !function.is_nodal())
      return sample_at(sheet, grid.edges[d][open + sheet.side], function, xi, true);
    const Index solid = wrap(open + 2 * sheet.side - 1, grid.n_cells()[d]);
    return sample_at(sheet,
                     grid.points(d, {solid, solid + 1}, {1. - 2 * sheet.side}, Inset::data)[0],
                     function, xi, true);
  }

  std::vector<double> Boundary::sample_open_side(const Sheet &sheet, const Sampler &function,
                                                 const std::vector<double> &xi) const
  {
    const Index open = partition.cells(sheet.d).begin + sheet.bounds[sheet.d].begin;
    return sample_at(sheet,
                     grid.points(sheet.d, {open, open + 1}, {2. * sheet.side - 1}, Inset::data)[0],
                     function, xi, false);
  }

  std::vector<double> Boundary::sample_at(const Sheet &sheet, const double across,
                                          const Sampler &function, const std::vector<double> &xi,
                                          const bool checks) const
  {
    IndexBox cells = sheet.bounds;
    for (int d = 0; d < 3; ++d)
      cells[d] = {partition.cells(d).begin + cells[d].begin,
                  partition.cells(d).begin + cells[d].end};
    CellPoints on_plane(grid, cells, xi, Inset::data);
    on_plane.project(sheet.d, across);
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
                       values.push_back(plane[flatten(node, shape)]);
                       if (checks)
                         function.check(values.back(), points, node);
                     });
    return values;
  }
} // namespace SchwarzMG::internal
