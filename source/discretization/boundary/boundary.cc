#include "discretization/boundary/boundary.h"

#include "base/text.h"

#include <schwarzmg/base/exceptions.h>

namespace SchwarzMG::internal
{
  namespace
  {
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
                     const Domain &domain)
    : parts(parts_of(geometry, domain.contents)), grid(grid), partition(partition), domain(domain),
      first_patch(static_cast<int>(geometry.walls.size())),
      first_solid(first_patch + static_cast<int>(geometry.patches.size())),
      plain(geometry.is_plain() && !domain.has_solids())
  {
    std::vector<double> patch_sizes(geometry.patches.size());
    partition.communicator().collectively(
      [&]
      {
        for (int face = 0; face < 2 * grid.dim && !partition.is_idle(); ++face)
          find_faces(geometry, face, patch_sizes);
        find_piece_parts(geometry, patch_sizes);
      });
    for (Index p = 0; p < length(patch_sizes); ++p)
      if (const PatchShape &patch = geometry.patches[p];
          partition.communicator().sum(patch_sizes[p]) == 0)
        throw InvalidInput(text(patch.where.name(),
                                " selects no face outside the solids on the wall ",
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

    for (Index layer = 0; layer < n_cells[d]; ++layer)
    {
      const bool at_wall = layer == side * (n_cells[d] - 1) && !partition.neighbor(d, side);
      if (!at_wall && !domain.has_solids())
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
                               !domain.is_whole(with(cell, d, layer)))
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
                       const int beyond = domain.solid_at(with(place, d, layer + 2 * side - 1));
                       if (!domain.is_whole(cell) || (!at_wall && beyond == 0))
                         return;
                       const int mark =
                         geometry.mark ? geometry.mark(partition.on_whole_axes(cell), face) : -1;
                       const int part =
                         mark >= 0 ? first_solid + static_cast<int>(geometry.solids.size()) + mark
                         : at_wall ? wall_parts[flatten(place, section)]
                                   : first_solid + beyond - 1;
                       if (sheet_of_part[part] < 0)
                       {
                         sheet_of_part[part] = length(own_sheets);
                         own_sheets.push_back({part, d, side, {}});
                       }
                       own_sheets[sheet_of_part[part]].cells.push_back(cell);
                     });
    }
  }

  void Boundary::find_piece_parts(const Geometry &geometry, std::vector<double> &patch_sizes)
  {
    const PieceMesh &pieces = domain.pieces();
    for (const OuterFace &face : pieces.outer_faces)
    {
      int &part = parts_of_faces.emplace_back(face.solid > 0 ? first_solid + face.solid - 1
                                                             : face.face.value());
      for (int p = 0; p < length(geometry.patches) && face.solid == 0; ++p)
        if (const int wall = geometry.patches[p].wall; wall == face.face)
        {
          Position xi = {};
          xi[wall / 2] = wall % 2 * 2 - 1;
          const Position centre = pieces.position(pieces.pieces[face.piece].cell, xi);
          std::vector<double> inside;
          geometry.patches[p].where({{{centre[0]}, {centre[1]}, {centre[2]}}}, inside);
          part = inside[0] != 0 ? first_patch + p : part;
          patch_sizes[p] += inside[0] != 0 ? 1 : 0;
        }
    }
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
} // namespace SchwarzMG::internal
