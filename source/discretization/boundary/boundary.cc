#include "discretization/boundary/boundary.h"

#include "base/text.h"
#include "discretization/sampling/cell_points.h"

#include <numeric>
#include <schwarzmg/base/exceptions.h>
#include <utility>

namespace SchwarzMG::internal
{
  namespace
  {
    Contents completed(Contents contents, const Grid &grid, const Partition &partition,
                       const Geometry &geometry, const Element &element)
    {
      if (!contents.solids)
        contents.solids =
          std::make_shared<const Bodies>(grid, partition, element, selections_of(geometry.solids),
                                         BodyKind::solid, Placing::first);
      if (!contents.materials)
        contents.materials =
          std::make_shared<const Bodies>(grid, partition, element, std::vector<CellSelection>(),
                                         BodyKind::material, Placing::first);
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
      own_sheets.push_back({part, face / 2, face % 2, {}});
    }
    own_sheets[sheet_of_part[part]].cells.push_back(cell);
  }

  std::vector<std::vector<Range>> Boundary::find_used_rows() const
  {
    // Each run starts its sweeps afresh, and loses the huge pages at its ends.
    constexpr double least_saving = 0.1;
    const Index3 n_cells = partition.n_own_cells();
    std::vector<std::vector<Range>> rows(n_cells[2]);
    double n_unused = 0;
    for (Index k = 0; k < n_cells[2]; ++k)
      for (Index j = 0; j < n_cells[1]; ++j)
        if (its_regions.runs(j, k).empty())
          ++n_unused;
        else if (!rows[k].empty() && rows[k].back().end == j)
          ++rows[k].back().end;
        else
          rows[k].push_back({j, j + 1});
    if (n_unused < least_saving * n_cells[1] * n_cells[2])
      rows.assign(n_cells[2], {{0, n_cells[1]}});
    return rows;
  }

  Usage Boundary::usage(const Layout &layout) const
  {
    const Index3 &n = layout.nodes_per_cell;
    std::vector<Range> stretches;
    Index n_rows = 0;
    for (Index k = 0; k < layout.n_nodes[2]; ++k)
      for (const Range &cells : used_rows[k / n[2]])
      {
        stretches.push_back(
          {layout.row_offset(cells.begin * n[1], k), layout.row_offset(cells.end * n[1], k)});
        n_rows += cells.size() * n[1];
      }
    stretches.push_back(layout.piece_values);
    return n_rows == layout.n_nodes[1] * layout.n_nodes[2] ? Usage(layout.size)
                                                           : Usage(layout.size, stretches);
  }

  std::vector<IndexBox> Boundary::shares_of_threads(const Layout &layout) const
  {
    const Index3 &n_cells = layout.n_cells;
    const Index n_parts = count_parts(
      n_cells[1] * n_cells[2], layout.nodes_per_cell[1] * layout.nodes_per_cell[2] * layout.row);

    // Layers in z are the cheapest to cut. They are cut in y too where they would share unevenly.
    const auto largest = [&](const Index in_z)
    { return ceil_div(n_cells[2], in_z) * ceil_div(n_cells[1], n_parts / in_z); };
    constexpr double tolerated_excess = 1.05;
    Index in_z = n_parts;
    for (Index fewer = n_parts - 1; fewer > 0; --fewer)
      in_z = tolerated_excess * largest(fewer) < largest(in_z) ? fewer : in_z;

    std::vector<double> layers;
    for (const std::vector<Range> &runs : used_rows)
      layers.push_back(std::accumulate(runs.begin(), runs.end(), 0.,
                                       [](const double sum, const Range &run)
                                       { return sum + run.size(); }));
    std::vector<IndexBox> boxes;
    for (const Range &z : cut_evenly(layers, in_z))
    {
      std::vector<double> rows(n_cells[1]);
      for (Index k = z.begin; k < z.end; ++k)
        for (const Range &run : used_rows[k])
          std::for_each(rows.begin() + run.begin, rows.begin() + run.end,
                        [](double &count) { ++count; });
      for (const Range &y : cut_evenly(rows, n_parts / in_z))
        if (y.size() > 0 && z.size() > 0)
          boxes.push_back({{{0, n_cells[0]}, y, z}});
    }
    return boxes;
  }

  void Boundary::for_each_sheet_in_parallel(const std::function<void(Index)> &visit) const
  {
    constexpr Index cost_of_face = 50;
    Index n_own_faces = 0;
    for (const Sheet &sheet : own_sheets)
      n_own_faces += length(sheet.cells);
    run_tasks(length(own_sheets),
              cost_of_face * n_own_faces / std::max<Index>(length(own_sheets), 1), visit);
  }

  void Boundary::clear_solids(const Layout &layout, Field<double> &field) const
  {
    if (!has_solids())
      return;
    const Index3 &n = layout.nodes_per_cell;
    for_each_index_in_parallel(with(layout.n_nodes, 0, 1), layout.row,
                               [&](const Index3 &node)
                               {
                                 double *row = &field[layout.offset(node)];
                                 const auto clear = [&](const Index begin, const Index end)
                                 {
                                   // A page that is never written takes no memory.
                                   for (Index i = begin * n[0]; i < end * n[0]; ++i)
                                     if (row[i] != 0)
                                       row[i] = 0;
                                 };
                                 Index cleared = 0;
                                 for (const Regions::Run &run :
                                      its_regions.runs(node[1] / n[1], node[2] / n[2]))
                                   clear(std::exchange(cleared, run.cells.end), run.cells.begin);
                                 clear(cleared, layout.n_cells[0]);
                               });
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
    const Index open = partition.cells(d).begin + sheet.layer();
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
    const Index open = partition.cells(sheet.d).begin + sheet.layer();
    return sample_at(sheet,
                     grid.points(sheet.d, {open, open + 1}, {2. * sheet.side - 1}, Inset::data)[0],
                     function, xi, false);
  }

  std::vector<double> Boundary::sample_at(const Sheet &sheet, const double across,
                                          const Sampler &function, const std::vector<double> &xi,
                                          const bool checks) const
  {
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
        const Index3 cell = partition.on_whole_axes(sheet.cells[face]);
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
                       [&, cell = partition.on_whole_axes(sheet.cells[face])](Index3 node)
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
} // namespace SchwarzMG::internal
