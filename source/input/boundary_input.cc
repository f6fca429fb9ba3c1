#include "input/boundary_input.h"

#include "base/text.h"
#include "discretization/boundary/wall_types.h"

namespace SchwarzMG::internal
{

  namespace
  {
    Names<WallType> type_names(const PartKind kind)
    {
      Names<WallType> names;
      for (const WallTypeEntry &entry : wall_types)
        if (kind == PartKind::wall || entry.suits_parts)
          names.emplace_back(entry.type, entry.name);
      return names;
    }

    const Names<WallType> part_type_names = type_names(PartKind::patch);

    Names<int> wall_names()
    {
      Names<int> names;
      for (int wall = 0; wall < 6; ++wall)
        names.emplace_back(wall, wall_name(wall));
      return names;
    }

    void declare_condition(Parameters &parameters, const std::string &section,
                           const std::string &place)
    {
      parameters.declare_choice(section + "/Type", "Dirichlet", part_type_names,
                                "The condition " + place + ".");
      parameters.declare(section + "/Value", "0", "A formula for its g.");
      parameters.declare(section + "/Robin coefficient", "1", "A formula for its alpha >= 0.");
    }

    /// The wall's own parameter if it is set, else the one for all walls.
    const Parameter &wall_parameter(const Parameters &parameters, const int wall,
                                    const std::string &name)
    {
      const Parameter &own = parameters["Boundary/" + wall_name(wall) + "/" + name];
      return own.value.empty() ? parameters["Boundary/" + name] : own;
    }
  } // namespace

  const Names<WallType> wall_type_names = type_names(PartKind::wall);

  void BoundaryInput::declare(Parameters &parameters)
  {
    parameters.declare_choice(
      "Boundary/Type", "Dirichlet", wall_type_names,
      "The condition on every wall: u = g for Dirichlet, nu du/dn = g for Neumann, and nu du/dn + "
      "alpha u = g for Robin, with the outer normal n. Beyond an open wall lies empty space, in "
      "which u decays.");
    parameters.declare("Boundary/Value", "0", "A formula for g.");
    parameters.declare("Boundary/Robin coefficient", "1", "A formula for alpha >= 0.");
    for (int wall = 0; wall < 6; ++wall)
    {
      const std::string section = "Boundary/" + wall_name(wall);
      parameters.declare_choice(section + "/Type", "", wall_type_names,
                                "If set, the Type of this wall.");
      parameters.declare(section + "/Value", "", "If set, the Value on this wall.");
      parameters.declare(section + "/Robin coefficient", "",
                         "If set, the Robin coefficient of this wall.");
    }
    for (int number = 1; number <= most_numbered_sections; ++number)
    {
      const std::string section = text("Boundary/Solid ", number);
      CellInput::declare(
        parameters, section,
        "are left out of the domain. Where two solids overlap, the higher number wins.");
      ShapeInput::declare(parameters, section);
      declare_condition(parameters, section, "on its surface, with the normal into the solid");
    }
    for (int number = 1; number <= most_numbered_sections; ++number)
    {
      const std::string section = text("Boundary/Patch ", number);
      parameters.declare_choice(section + "/Wall", "", wall_names(),
                                "The wall that the patch lies on.");
      parameters.declare(section + "/Where", "",
                         "The patch has the cell faces at whose centre this formula is not 0. "
                         "Where two overlap, the higher number wins.");
      declare_condition(parameters, section, "that replaces the wall's there");
    }
  }

  BoundaryInput::BoundaryInput(const Parameters &parameters, const Constants &constants,
                               const int dim, const bool has_axis)
    : values(geometry.walls.size())
  {
    for (int wall = 0; wall < 2 * dim; ++wall)
    {
      const Sampler alpha = parse_function(wall_parameter(parameters, wall, "Robin coefficient"),
                                           constants, dim, Admissible::non_negative);
      geometry.set_wall(wall, wall_parameter(parameters, wall, "Type").choice(wall_type_names),
                        alpha);
      values[wall] = parse_function(wall_parameter(parameters, wall, "Value"), constants, dim);
    }
    if (has_axis)
    {
      for (const char *name : {"Type", "Value", "Robin coefficient"})
        if (const Parameter &own = parameters[text("Boundary/X lower/", name)]; !own.value.empty())
          own.refuse(text(axis_refusal, " Remove this line, or let the box start above 0."));
      geometry.set_wall(0, Wall().type, {});
      values[0] = {};
    }

    // A periodic radius is refused with the grid.
    for (int wall = has_axis ? 2 : 0; wall < 2 * dim; ++wall)
      wall_parameter(parameters, wall, "Type").parse_with([&] { geometry.check_wall(wall); });

    for (int number = 1; number <= most_numbered_sections; ++number)
      parse_patch(parameters, constants, dim, number);
    for (int number = 1; number <= most_numbered_sections; ++number)
      parse_solid(parameters, constants, dim, number);
  }

  BoundaryPart BoundaryInput::parse_part(const Parameters &parameters, const Constants &constants,
                                         const int dim, const PartKind kind,
                                         const std::string &name)
  {
    const std::string section = "Boundary/" + name;
    values.push_back(parse_function(parameters[section + "/Value"], constants, dim));
    const Sampler alpha = parse_function(parameters[section + "/Robin coefficient"], constants, dim,
                                         Admissible::non_negative);
    return {kind, name, parameters[section + "/Type"].choice(part_type_names), alpha};
  }

  void BoundaryInput::parse_patch(const Parameters &parameters, const Constants &constants,
                                  const int dim, const int number)
  {
    const std::string name = text("Patch ", number);
    const Parameter &wall = parameters["Boundary/" + name + "/Wall"];
    const Parameter &where = parameters["Boundary/" + name + "/Where"];
    if (wall.value.empty() || where.value.empty())
      return refuse_if_used(parameters, "Boundary/" + name, wall.value.empty() ? "Wall" : "Where");
    const int index = wall.choice(wall_names());
    if (index >= 2 * dim)
      wall.refuse("A problem of Dimension 2 has no such wall.");
    if (geometry.walls[index].type == WallType::periodic)
      wall.refuse(
        "This wall is periodic, and so no boundary. Choose another, or give it another Type.");
    const Sampler shape = parse_function(where, constants, dim);
    geometry.patches.push_back(
      {parse_part(parameters, constants, dim, PartKind::patch, name), index, shape});
  }

  void BoundaryInput::parse_solid(const Parameters &parameters, const Constants &constants,
                                  const int dim, const int number)
  {
    const std::string name = text("Solid ", number);
    const auto cells = CellInput::parse(parameters, "Boundary/" + name, constants, dim);
    const auto shape = ShapeInput::parse(parameters, "Boundary/" + name, constants, dim);
    if (!cells && !shape)
      return refuse_if_used(parameters, "Boundary/" + name, "Shape, no Where and no Label");
    solid_cells.push_back(cells.value_or(CellInput()));
    solid_shapes.push_back(shape);
    geometry.solids.push_back(
      {parse_part(parameters, constants, dim, PartKind::solid, name), number, {}});
  }

  bool BoundaryInput::has_shapes() const
  {
    return std::any_of(solid_shapes.begin(), solid_shapes.end(),
                       [](const std::optional<ShapeInput> &shape) { return shape.has_value(); });
  }

  Geometry BoundaryInput::geometry_with(const std::optional<Sampler> &labels,
                                        FieldContext &context) const
  {
    Geometry result = geometry;
    for (Index s = 0; s < length(solid_cells); ++s)
    {
      result.solids[s].where = solid_cells[s].selectors(labels);
      if (const std::optional<ShapeInput> &shape = solid_shapes[s])
        result.solids[s].shape = shape->on_mesh(context);
    }
    return result;
  }
} // namespace SchwarzMG::internal
