#include "input/boundary_input.h"

#include "base/text.h"
#include "discretization/boundary/wall_types.h"

#include <set>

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

    /// The numbers that solution.h5 has for the solids. One without a number of its own takes the
    /// first that is free.
    std::vector<BodyNumber> solid_numbers(const std::vector<BodyInput> &solids)
    {
      std::set<double> taken = {0};
      std::vector<BodyNumber> numbers;
      for (const BodyInput &solid : solids)
      {
        const double own = number_of_part(solid.section).value_or(0);
        const bool is_usable =
          own <= std::numeric_limits<BodyNumber>::max() && taken.insert(own).second;
        numbers.push_back(is_usable ? static_cast<BodyNumber>(own) : 0);
      }
      int next = 1;
      for (BodyNumber &number : numbers)
        for (; number == 0 && next <= std::numeric_limits<BodyNumber>::max(); ++next)
          number = taken.count(next) == 0 ? next : 0;
      return numbers;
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
    parameters.declare_parts("Boundary/Solid",
                             [](Parameters &all, const std::string &section)
                             {
                               BodyInput::declare(all, section, "solid");
                               declare_condition(all, section,
                                                 "on its surface, with the normal into the solid");
                             });
    parameters.declare_parts(
      "Boundary/Patch",
      [](Parameters &all, const std::string &section)
      {
        all.declare_choice(section + "/Wall", "", wall_names(), "The wall that the patch lies on.");
        all.declare(section + "/Where", "",
                    "The patch has the cell faces at whose centre this formula is not 0.");
        declare_condition(all, section, "that replaces the wall's there");
      });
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

    for (const std::string &section : parameters.parts("Boundary/Patch"))
      parse_patch(parameters, constants, dim, section);
    solids = BodyInput::parse_all(parameters, "Boundary/Solid", constants, dim);
    const std::vector<BodyNumber> numbers = solid_numbers(solids);
    for (Index s = 0; s < length(solids); ++s)
      geometry.solids.push_back(
        {parse_part(parameters, constants, dim, PartKind::solid, solids[s].section),
         numbers[s],
         {}});
  }

  BoundaryPart BoundaryInput::parse_part(const Parameters &parameters, const Constants &constants,
                                         const int dim, const PartKind kind,
                                         const std::string &section)
  {
    values.push_back(parse_function(parameters[section + "/Value"], constants, dim));
    const Sampler alpha = parse_function(parameters[section + "/Robin coefficient"], constants, dim,
                                         Admissible::non_negative);
    return {kind, leaf_of(section), parameters[section + "/Type"].choice(part_type_names), alpha};
  }

  void BoundaryInput::parse_patch(const Parameters &parameters, const Constants &constants,
                                  const int dim, const std::string &section)
  {
    const Parameter &wall = parameters[section + "/Wall"];
    const Parameter &where = parameters[section + "/Where"];
    if (wall.value.empty() || where.value.empty())
      return refuse_if_used(parameters, section, wall.value.empty() ? "Wall" : "Where");
    const int index = wall.choice(wall_names());
    if (index >= 2 * dim)
      wall.refuse("A problem of Dimension 2 has no such wall.");
    if (geometry.walls[index].type == WallType::periodic)
      wall.refuse(
        "This wall is periodic, and so no boundary. Choose another, or give it another Type.");
    const Sampler shape = parse_function(where, constants, dim);
    geometry.patches.push_back(
      {parse_part(parameters, constants, dim, PartKind::patch, section), index, shape});
  }

  Geometry BoundaryInput::geometry_with(const std::optional<Sampler> &labels,
                                        FieldContext &context) const
  {
    Geometry result = geometry;
    for (Index s = 0; s < length(solids); ++s)
    {
      CellSelection selection = solids[s].on_mesh(labels, context);
      result.solids[s].where = std::move(selection.where);
      result.solids[s].shape = std::move(selection.shape);
    }
    return result;
  }
} // namespace SchwarzMG::internal
