#include "discretization/domain/zones.h"

#include "discretization/shapes/cell_fits.h"
#include "discretization/shapes/shape_walk.h"
#include "discretization/space/basis.h"

namespace SchwarzMG::internal
{
  namespace
  {
    /// An open wall needs whole faces. What its data do there is judged with the walls.
    bool crosses_open_wall(const Grid &grid, const Geometry &geometry, const Index3 &cell,
                           const CellShape &shape)
    {
      for (int wall = 0; wall < 2 * grid.dim; ++wall)
        if (geometry.walls[wall].role == WallRole::open &&
            cell[wall / 2] == wall % 2 * (grid.n_cells()[wall / 2] - 1) &&
            shape.may_cross_face(wall))
          return true;
      return false;
    }

    CellShape zone_in_cell(const Zone &zone, const Logic &given, CellFits &fits)
    {
      // A formula need not have values in a branch that it does not take.
      Logic logic = given.given(
        [&](const Index i)
        { return fits.is_finite(zone.shape.level_sets[i]) ? std::nullopt : Sign(false); });
      const Films films = zone.scope == Zone::Scope::diffusivity ? Films::refused : Films::dropped;
      CellShape shape;

      // A surface of the zone may be the solid's own. It must not hide the others.
      if (zone.scope == Zone::Scope::solids)
        for (const auto &[i, polarity] : logic.polarities())
          fits.add(zone.shape, Logic::negative(i), films, shape);
      else
        shape.materials = {{1, fits.add(zone.shape, std::move(logic), films, shape)}};
      return shape;
    }
  } // namespace

  Zones::Zones(const Grid &grid, const Partition &partition, const Element &element,
               const Geometry &geometry)
    : dim(grid.dim)
  {
    if (geometry.zones.empty())
      return;
    for (const Zone &zone : geometry.zones)
    {
      names.push_back(zone.shape.name);
      scopes.push_back(zone.scope);
    }
    partition.communicator().collectively(
      [&]
      {
        for (Index z = 0; z < length(names) && !partition.is_idle(); ++z)
          sample(grid, partition, element, geometry, z);
      });
    n_cells = partition.communicator().sum(static_cast<double>(cuts.size()));
  }

  void Zones::sample(const Grid &grid, const Partition &partition, const Element &element,
                     const Geometry &geometry, const Index number)
  {
    const Zone &zone = geometry.zones[number];
    IndexBox cells = partition.own_cells();
    Index3 first = {};
    if (const int d = zone.wall / 2, side = zone.wall % 2; zone.scope == Zone::Scope::wall)
    {
      if (partition.neighbor(d, side))
        return;
      first[d] = side * (cells[d].size() - 1);
      cells[d] = {cells[d].begin + first[d], cells[d].begin + first[d] + 1};
    }

    struct Found
    {
      std::multimap<Index3, Cut> cuts;
      std::vector<Flaw> flaws;
    };
    const std::vector<double> nodes = ReferenceCell(element).rule.points;
    const ShapeWalk walk(grid, cells, {&zone.shape}, nodes);
    std::vector<Found> found(walk.n_slabs());
    walk.for_each_cell(
      [&](const Index slab, const Index3 &place, const std::vector<ShapeWalk::Remainder> &rest)
      {
        if (rest[0].logic.value())
          return;
        const Index3 cell = {first[0] + place[0], first[1] + place[1], first[2] + place[2]};
        CellFits fits(grid, partition.on_whole_axes(cell), nodes, Placing::first);
        CellShape shape = zone_in_cell(zone, rest[0].logic, fits);
        if (shape.n_surfaces() == 0 ||
            crosses_open_wall(grid, geometry, partition.on_whole_axes(cell), shape))
          return;
        found[slab].cuts.emplace(cell, Cut{number, std::move(shape)});
        if (fits.is_rough)
          found[slab].flaws.push_back(
            {Flaw::Kind::rough, {BodyKind::zone, static_cast<int>(number) + 1}, cell});
      });
    for (Found &part : found)
    {
      cuts.merge(part.cuts);
      flaws.insert(flaws.end(), part.flaws.begin(), part.flaws.end());
    }
  }

  Zones::Cuts Zones::cuts_among(const Bodies &solids) const
  {
    std::optional<BodyMap> has_solid;
    if (std::count(scopes.begin(), scopes.end(), Zone::Scope::solids) > 0)
    {
      has_solid.emplace(solids.partition, dim);
      for_each_index(has_solid->n_cells(),
                     [&](const Index3 &cell) { *(*has_solid)[cell] = *solids.cells[cell]; });
      for (const auto &[cell, shape] : solids.shapes)
        *(*has_solid)[cell] = 1;
      has_solid->update_ghosts();
    }
    Cuts result;
    for (const auto &[cell, cut] : cuts)
    {
      bool counts = scopes[cut.zone] != Zone::Scope::solids || *has_solid.value()[cell] > 0;
      for (int face = 0; face < 2 * dim && !counts; ++face)
        counts = *has_solid.value()[with(cell, face / 2, cell[face / 2] + face % 2 * 2 - 1)] > 0;
      if (counts && *solids.cells[cell] == 0)
        result[cell].push_back(&cut);
    }
    return result;
  }

  std::optional<bool> Zones::holds(const Index zone, const Index3 &cell, const Position &xi) const
  {
    for (auto [entry, end] = cuts.equal_range(cell); entry != end; ++entry)
      if (const CellShape &shape = entry->second.shape; entry->second.zone == zone)
        return shape.material_at(shape.signs_at(xi)) > 0;
    return std::nullopt;
  }
} // namespace SchwarzMG::internal
