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

    /// In half widths. A patch on a solid is read this far on both sides of the surface, so that
    /// one of its comparisons may be the surface's own.
    constexpr double reach_of_patch = 1e-8;
  } // namespace

  /// Tells which faces of a wall or a solid belong to a patch instead.
  class Boundary::PatchFinder
  {
  public:
    PatchFinder(const Boundary &boundary, const Geometry &geometry)
      : sizes(geometry.patches.size()), boundary(boundary), grid(boundary.grid),
        patches(geometry.patches), on_part(boundary.parts.size()), samples(patches.size())
    {
      for (int p = 0; p < length(patches); ++p)
        on_part[patches[p].wall ? *patches[p].wall
                                : boundary.first_solid + geometry.solid_under(patches[p])]
          .push_back(p);
    }

    /// The part of a face of a whole cell, which would else be `part`.
    int part_of(const int part, const Index3 &cell, const int face)
    {
      return choose(part, [&](const int p) { return holds_at_centre(p, cell, face); });
    }

    int part_of(const int part, const OuterFace &face)
    {
      return choose(part, [&](const int p) { return holds_on(patches[p], face); });
    }

    std::vector<double> sizes; ///< The own faces that each selects.

  private:
    template <typename Predicate>
    int choose(const int part, const Predicate &holds)
    {
      int result = part;
      for (const int p : on_part[part])
        if (holds(p))
        {
          result = boundary.first_patch + p;
          ++sizes[p];
        }
      return result;
    }

    /// A patch is read for a whole plane of faces at a time.
    bool holds_at_centre(const int p, const Index3 &cell, const int face)
    {
      const int d = face / 2;
      Plane &plane = samples[p];
      if (const std::pair<int, Index> place = {face, cell[d]}; plane.place != place)
      {
        const Index layer = boundary.partition.on_whole_axes(cell)[d];
        const double x = grid.edges[d][layer + face % 2],
                     reach = reach_of_patch * grid.width(d, layer) / 2;
        Coordinates centres = own_points(grid, boundary.partition, {0.});
        centres[d] = patches[p].wall ? std::vector{x} : std::vector{x - reach, x + reach};
        patches[p].where(centres, plane.values);
        plane.place = place;
        plane.shape = shape_of(centres);
      }
      return plane.values[flatten(with(cell, d, 0), plane.shape)] != 0 ||
             plane.values[flatten(with(cell, d, plane.shape[d] - 1), plane.shape)] != 0;
    }

    bool holds_on(const PatchShape &patch, const OuterFace &face) const
    {
      const PieceMesh &pieces = boundary.domain.pieces();
      const Index3 &cell = pieces.pieces[face.piece].cell;
      const auto holds_at = [&](const Position &xi)
      {
        const Position x = pieces.position(cell, xi);
        std::vector<double> inside;
        patch.where({{{x[0]}, {x[1]}, {x[2]}}}, inside);
        return inside[0] != 0;
      };
      const SurfaceRule rule = face.rule.sketch();
      const Index widest = std::max_element(rule.areas.begin(), rule.areas.end(),
                                            [](const Position &a, const Position &b)
                                            { return dot(a, a) < dot(b, b); }) -
                           rule.areas.begin();
      if (rule.size() == 0)
        return false;
      const Position &xi = rule.points[widest], &area = rule.areas[widest];
      if (!patch.wall)
        return holds_at(moved(xi, reach_of_patch / norm(area), area)) ||
               holds_at(moved(xi, -reach_of_patch / norm(area), area));
      if (const auto in_zone = patch.zone
                                 ? boundary.domain.contents.zones->holds(*patch.zone, cell, xi)
                                 : std::nullopt)
        return *in_zone;
      Position centre = {};
      centre[*patch.wall / 2] = *patch.wall % 2 * 2 - 1;
      return holds_at(centre);
    }

    struct Plane
    {
      std::pair<int, Index> place = {-1, 0}; ///< The face of the cells, and their layer.
      Index3 shape = {};
      std::vector<double> values = {};
    };

    const Boundary &boundary;
    const Grid &grid;
    const std::vector<PatchShape> &patches;
    std::vector<std::vector<int>> on_part;
    std::vector<Plane> samples; ///< [patch]
  };

  Boundary::Boundary(const Grid &grid, const Partition &partition, const Geometry &geometry,
                     const Domain &domain)
    : parts(parts_of(geometry, domain.contents)), grid(grid), partition(partition), domain(domain),
      first_patch(static_cast<int>(geometry.walls.size())),
      first_solid(first_patch + static_cast<int>(geometry.patches.size())),
      plain(geometry.is_plain() && !domain.has_solids())
  {
    PatchFinder patches(*this, geometry);
    partition.communicator().collectively(
      [&]
      {
        for (int face = 0; face < 2 * grid.dim && !partition.is_idle(); ++face)
          find_faces(geometry, face, patches);
        for (const OuterFace &face : domain.pieces().outer_faces)
          parts_of_faces.push_back(patches.part_of(
            face.solid > 0 ? first_solid + face.solid - 1 : face.face.value(), face));
      });
    partition.communicator().sum(patches.sizes.data(), length(patches.sizes));
    for (Index p = 0; p < length(patches.sizes); ++p)
      if (const PatchShape &patch = geometry.patches[p]; patches.sizes[p] == 0)
        throw InvalidInput(
          text(patch.where.name(), " selects no face ",
               patch.wall ? "outside the solids on the wall " + wall_name(*patch.wall)
                          : "on the surface of " + patch.solid,
               ", so ", patch.part.name, " would be empty. Check the patch against that surface",
               patch.zone ? "." : ", or use more cells: a face counts if its centre is inside."),
          Argument::patches);
    n_faces.resize(parts.size());
    for (const Sheet &sheet : own_sheets)
      n_faces[sheet.part] += static_cast<double>(sheet.cells.size());
    for (const int part : parts_of_faces)
      ++n_faces[part];
    partition.communicator().sum(n_faces.data(), length(n_faces));
  }

  void Boundary::find_faces(const Geometry &geometry, const int face, PatchFinder &patches)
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
                         mark >= 0
                           ? first_solid + static_cast<int>(geometry.solids.size()) + mark
                           : patches.part_of(at_wall ? face : first_solid + beyond - 1, cell, face);
                       if (sheet_of_part[part] < 0)
                       {
                         sheet_of_part[part] = length(own_sheets);
                         own_sheets.push_back({part, d, side, {}});
                       }
                       own_sheets[sheet_of_part[part]].cells.push_back(cell);
                     });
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
