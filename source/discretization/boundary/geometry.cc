#include "discretization/boundary/geometry.h"

#include "base/strings.h"
#include "base/text.h"
#include "discretization/boundary/wall_types.h"
#include "discretization/shapes/periodic_shapes.h"

#include <limits>

namespace SchwarzMG::internal
{
  bool has_shapes(const std::vector<CellSelection> &selections)
  {
    return std::any_of(selections.begin(), selections.end(),
                       [](const CellSelection &selection) { return selection.shape.has_value(); });
  }

  std::vector<CellSelection> selections_of(const std::vector<SolidShape> &solids)
  {
    std::vector<CellSelection> selections;
    selections.reserve(solids.size());
    for (const SolidShape &solid : solids)
      selections.push_back({solid.part.name, solid.where, solid.shape});
    return selections;
  }

  void Geometry::set_wall(const int wall, const WallType type, const Sampler &robin_coefficient)
  {
    walls[wall] = {PartKind::wall, wall_name(wall), type, robin_coefficient};
  }

  void Geometry::place_patch(const Index number, ImplicitShape shape, const Grid &grid)
  {
    PatchShape &patch = patches[number];
    if (const int wall = patch.wall.value_or(-1); wall >= 0 && wall < 2 * grid.dim)
      for (LevelSet &level_set : shape.level_sets)
        level_set = level_set.on_plane(wall / 2, wall_position(grid, wall));
    shape = with_periodic_images(std::move(shape), grid);
    patch.where = shape.indicator(grid.dim).about(Argument::patches);

    // On a solid, `where` decides at any point, which nodal values cannot.
    if (!patch.wall && std::any_of(shape.level_sets.begin(), shape.level_sets.end(),
                                   std::mem_fn(&LevelSet::is_nodal)))
      throw InvalidInput(shape.name +
                           " has a level set per node, but lies on a solid. Give it as a function.",
                         Argument::patches);
    if (patch.wall && shape.follows_faces(grid))
      return;
    patch.zone = length(zones);
    zones.push_back({std::move(shape), patch.wall ? Zone::Scope::wall : Zone::Scope::surfaces,
                     patch.wall.value_or(0)});
  }

  Index Geometry::solid_under(const PatchShape &patch) const
  {
    const auto solid =
      std::find_if(solids.begin(), solids.end(),
                   [&](const SolidShape &one) { return one.part.name == patch.solid; });
    if (solid == solids.end())
      throw InvalidInput(
        text(patch.part.name, " lies on ", quote(patch.solid), ", but no solid has that name."),
        Argument::patches);
    return solid - solids.begin();
  }

  void Geometry::assign_roles(const Grid &grid)
  {
    if (grid.is_radial(0) && walls[1].type == WallType::periodic)
      throw InvalidInput("In axisymmetric coordinates x is the radius, which cannot be periodic. "
                         "Give its walls another type.",
                         Argument::walls);
    if (grid.has_axis())
    {
      // A caller may well have set all walls alike.
      if (walls[0].type != Wall().type && walls[0].type != walls[1].type)
        throw InvalidInput(text(axis_refusal, " Leave its type as it is."), Argument::walls);
      walls[0] = {PartKind::wall, wall_name(0), WallType::neumann, {}, false, WallRole::axis};
    }

    const auto is_open = [](const BoundaryPart &wall) { return wall.type == WallType::open; };
    if (std::none_of(walls.begin(), walls.end(), is_open))
      return;
    if (grid.is_radial(0) && std::none_of(walls.begin() + 1, walls.end(), is_open))
      throw InvalidInput("The only open wall is X lower, and no free space lies beyond it. Let the "
                         "box start at the axis, x = 0.",
                         Argument::walls);
    for (BoundaryPart &wall : walls)
      if (wall.type == WallType::robin)
        throw InvalidInput(
          text("The wall ", wall.name,
               " is of the type Robin, which cannot go on beyond an open wall. Make it periodic, "
               "Dirichlet or Neumann, with a Robin patch where you need one."),
          Argument::walls);
      else if (is_open(wall))
      {
        wall.type = WallType::dirichlet;
        wall.role = WallRole::open;
      }
      else if (wall.takes_data())
        wall.role = WallRole::endless;
  }

  std::vector<BoundaryPart> Geometry::parts() const
  {
    std::vector<BoundaryPart> all(walls.begin(), walls.end());
    for (const PatchShape &patch : patches)
      all.emplace_back(patch.part).has_shape = !patch.wall && solids[solid_under(patch)].shape;
    for (const SolidShape &solid : solids)
    {
      all.emplace_back(solid.part).has_shape = solid.shape.has_value();
      all.back().number = solid.number;
    }
    all.insert(all.end(), marked_parts.begin(), marked_parts.end());

    return all;
  }

  bool Geometry::is_plain() const
  {
    const std::vector<BoundaryPart> all = parts();
    return std::all_of(all.begin(), all.end(), std::mem_fn(&BoundaryPart::is_plain));
  }

  std::array<bool, 3> Geometry::periodic_axes() const
  {
    return {walls[0].type == WallType::periodic, walls[2].type == WallType::periodic,
            walls[4].type == WallType::periodic};
  }

  std::array<Wall, 6> Geometry::plain_walls() const
  {
    std::array<Wall, 6> result;
    std::transform(walls.begin(), walls.end(), result.begin(),
                   [](const BoundaryPart &wall) {
                     return Wall{wall.type, wall.robin_coefficient.constant().value_or(1)};
                   });
    return result;
  }

  void Geometry::check_wall(const int wall) const
  {
    if (walls[wall].type == WallType::periodic && walls[wall ^ 1].type != WallType::periodic)
      throw InvalidInput(text("The wall ", wall_name(wall), " is periodic, but ",
                              wall_name(wall ^ 1), " is not. Make both periodic or neither."),
                         Argument::walls);
  }

  void Geometry::check(const int dim) const
  {
    for (int wall = 0; wall < 2 * dim; ++wall)
      check_wall(wall);
    for (const PatchShape &patch : patches)
    {
      if (!patch.wall)
        continue;
      const int wall = *patch.wall;
      if (wall < 0 || wall >= 2 * dim)
        throw InvalidInput(
          text(patch.part.name, " is on a wall that a box of Dimension ", dim, " does not have."),
          Argument::patches);
      if (walls[wall].role == WallRole::axis)
        throw InvalidInput(
          text(axis_refusal, " Remove ", patch.part.name, ", or use a thin solid."),
          Argument::patches);
      if (walls[wall].role == WallRole::open)
        throw InvalidInput(
          text(patch.part.name, " is on the wall ", wall_name(wall),
               ", which is open. Put it on a mirror or a ground plane, or use a solid."),
          Argument::patches);
      if (walls[wall].type == WallType::periodic)
        throw InvalidInput(text(patch.part.name, " is on the wall ", wall_name(wall),
                                ", which is periodic and so no boundary. Choose another wall, or "
                                "give this one another Type."),
                           Argument::patches);
    }
    for (const BoundaryPart &part : parts())
      for (const WallTypeEntry &entry : wall_types)
        if (part.kind > PartKind::wall && part.type == entry.type && !entry.suits_parts)
          throw InvalidInput(
            text(part.name, " cannot be ", entry.name, ". Use Dirichlet, Neumann or Robin."));
  }
} // namespace SchwarzMG::internal
