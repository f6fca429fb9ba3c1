#include "discretization/domain/zones.h"

#include "base/text.h"
#include "discretization/shapes/cell_fits.h"
#include "discretization/shapes/shape_walk.h"
#include "discretization/space/basis.h"

#include <set>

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

    std::vector<CellShape> zone_in_cell(const Zone &zone, const Logic &given, CellFits &fits)
    {
      // A formula need not have values in a branch that it does not take.
      Logic logic = given.given(
        [&](const Index i)
        { return fits.is_finite(zone.shape.level_sets[i]) ? std::nullopt : Sign(false); });
      const Films films = zone.scope == Zone::Scope::diffusivity ? Films::refused : Films::dropped;
      std::vector<CellShape> shapes;

      // A surface of the zone may be a body's own. It must not hide the others.
      if (zone.scope == Zone::Scope::surfaces)
        for (const auto &[i, polarity] : logic.polarities())
          fits.add(zone.shape, Logic::negative(i), films, shapes.emplace_back());
      else
      {
        CellShape &shape = shapes.emplace_back();
        shape.materials = {{1, fits.add(zone.shape, std::move(logic), films, shape)}};
      }
      return shapes;
    }

    CellShape uniform_shape(const int solid, const int material, const Bodies &materials)
    {
      return CellShape::uniform(solid, materials.has_shapes() ? material : 0);
    }

    /// The bodies in the own cells and in those across their faces.
    class Surroundings
    {
    public:
      /// Collective.
      Surroundings(const Grid &grid, const Bodies &its_solids, const Bodies &its_materials,
                   CellShapes its_shapes)
        : dim(grid.dim), bodies(its_materials), shapes(std::move(its_shapes)),
          solids(bodies.partition, dim), materials(bodies.partition, dim)
      {
        add_ghost_shapes(bodies.partition, shapes);
        for_each_index(solids.n_cells(),
                       [&](const Index3 &cell)
                       {
                         *solids[cell] = *its_solids.cells[cell];
                         *materials[cell] = *its_materials.cells[cell];
                       });
        solids.update_ghosts();
        materials.update_ghosts();
      }

      /// Whether the one surface of `seam` divides a surface of a body in an own cell, or on its
      /// faces.
      bool is_divided_by(const CellShape &seam, const Index3 &cell) const
      {
        CellShape own = at(cell);
        const Index bit = own.n_surfaces();
        own.add_seams(seam);
        if (own.n_surfaces() == bit || (own.seams >> std::min<Index>(bit, 31) & 1U) == 0)
          return own.n_surfaces() > bit; // It is a body's own, or one of very many.
        constexpr int degree = 1;
        for (Index surface = 0; surface < bit; ++surface)
        {
          std::set<bool> sides;
          for (const SurfacePoint &point : own.surface_rule(surface, dim, degree))
            if (own.material_at(point.before) != own.material_at(point.behind))
              sides.insert(point.before[bit]);
          if (sides.size() > 1)
            return true;
        }
        for (int face = 0; face < 2 * dim; ++face)
        {
          const int d = face / 2, side = 1 - face % 2;
          const Index next = cell[d] + 1 - 2 * side, n = solids.n_cells()[d];
          if (!Range{0, n}.contains(next) && !bodies.partition.neighbor(d, face % 2))
            continue;
          const CellShape other =
            at(with(cell, d, bodies.partition.wraps(d) ? wrap(next, n) : next));
          std::set<bool> sides;
          for (const FaceSector &sector :
               CellShape::divide_face(side == 0 ? own : other, side == 0 ? other : own, d,
                                      CellShape::FacePart::rest, dim, degree))
            if (sector.rule.area() > ShapeThresholds::thinnest &&
                own.material_at(sector.sides[side]) != other.material_at(sector.sides[1 - side]))
              sides.insert(sector.sides[side][bit]);
          if (sides.size() > 1)
            return true;
        }
        return false;
      }

    private:
      CellShape at(const Index3 &cell) const
      {
        const auto found = shapes.find(cell);
        return found != shapes.end() ? found->second
                                     : uniform_shape(*solids[cell], *materials[cell], bodies);
      }

      const int dim;
      const Bodies &bodies;
      CellShapes shapes;
      BodyMap solids, materials;
    };
  } // namespace

  Zones::Zones(const Grid &grid, const Partition &partition, const Element &element,
               const Geometry &geometry)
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
        for (CellShape &shape : zone_in_cell(zone, rest[0].logic, fits))
          if (shape.n_surfaces() > 0 &&
              !crosses_open_wall(grid, geometry, partition.on_whole_axes(cell), shape))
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

  void Zones::add_seams(const Grid &grid, const Bodies &solids, const Bodies &materials,
                        CellShapes &shapes) const
  {
    if (is_empty())
      return;
    std::optional<Surroundings> around;
    if (std::count(scopes.begin(), scopes.end(), Zone::Scope::surfaces) > 0)
      around.emplace(grid, solids, materials, shapes);
    solids.partition.communicator().collectively(
      [&]
      {
        for (const auto &[cell, cut] : cuts)
        {
          if (*solids.cells[cell] > 0 || (scopes[cut.zone] == Zone::Scope::surfaces &&
                                          !around.value().is_divided_by(cut.shape, cell)))
            continue;
          CellShape &shape =
            shapes.try_emplace(cell, uniform_shape(0, *materials.cells[cell], materials))
              .first->second;
          if (!shape.add_seams(cut.shape))
            throw InvalidInput(
              text(names[cut.zone], " has too many jumps in the cell around ",
                   point_text(centre_of(grid, solids.partition.on_whole_axes(cell)), grid.dim),
                   ". Use more cells, or give their shape to a material."));
        }
      });
  }

  std::optional<bool> Zones::holds(const Index zone, const Index3 &cell, const Position &xi) const
  {
    for (auto [entry, end] = cuts.equal_range(cell); entry != end; ++entry)
      if (const CellShape &shape = entry->second.shape; entry->second.zone == zone)
        return shape.material_at(shape.signs_at(xi)) > 0;
    return std::nullopt;
  }
} // namespace SchwarzMG::internal
