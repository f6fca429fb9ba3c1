#include "input/boundary_input.h"

#include "base/text.h"
#include "discretization/boundary/wall_types.h"
#include "discretization/shapes/periodic_shapes.h"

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

    /// The wall or the solid that a patch lies on, by its name in the results.
    std::string place_of_patch(const Parameter &given, const std::vector<std::string> &solids)
    {
      std::vector<std::string> names(6);
      for (int wall = 0; wall < 6; ++wall)
        names[wall] = wall_name(wall);
      names.insert(names.end(), solids.begin(), solids.end());
      for (const std::string &wanted : {given.value, "Solid " + given.value})
        for (const std::string &name : names)
          if (fold(name) == fold(wanted))
            return name;
      if (fold(given.value) == fold(domain_name))
        given.refuse("The section Mesh has no Domain.");
      given.refuse(text("There is no such wall or solid. Did you mean \"",
                        nearest(given.value, names), "\"?"));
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
    std::vector<BodyNumber> solid_numbers(const std::vector<std::string> &sections)
    {
      std::set<double> taken = {0};
      std::vector<BodyNumber> numbers;
      for (const std::string &section : sections)
      {
        const double own = number_of_part(section).value_or(0);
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
      "The condition on every wall, and on the surface of the Domain: u = g for Dirichlet, nu "
      "du/dn = g for Neumann, and nu du/dn + "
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
        all.declare(section + "/Wall", "",
                    "What the patch lies on: a wall such as X lower, the Domain, or a solid such "
                    "as Solid anode.");
        all.declare(section + "/Where", "",
                    "The patch is the part of that surface on which this formula is not 0.");
        declare_condition(all, section, "that replaces the wall's there");
      });
  }

  BoundaryInput::BoundaryInput(const Parameters &parameters, const Constants &constants,
                               const int dim, const bool has_axis)
    : values(geometry.walls.size()), domain(parameters, "Mesh/Domain", constants, dim)
  {
    for (int wall = 0; wall < 2 * dim; ++wall)
    {
      const WallType type = wall_parameter(parameters, wall, "Type").choice(wall_type_names);
      const bool has_data =
        type != WallType::periodic && type != WallType::open && !(has_axis && wall == 0);
      geometry.set_wall(wall, type,
                        parse_datum(wall_parameter(parameters, wall, "Robin coefficient"),
                                    constants, dim, Admissible::non_negative, wall,
                                    has_data && type == WallType::robin));
      values[wall] = parse_datum(wall_parameter(parameters, wall, "Value"), constants, dim,
                                 Admissible::finite, wall, has_data);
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

    solids = BodyInput::parse_all(parameters, "Boundary/Solid", constants, dim);
    for (const std::string &section : parameters.parts("Boundary/Patch"))
      parse_patch(parameters, constants, dim, section);

    const Parameter &type = parameters["Boundary/Type"];
    if (domain.is_set() &&
        std::none_of(part_type_names.begin(), part_type_names.end(),
                     [&](const auto &entry) { return entry.second == type.value; }))
      type.refuse("The surface of the Domain takes this condition, and cannot have it. Give this "
                  "type to the single walls, such as X lower.");
    std::vector<std::string> sections(domain.is_set() ? 1 : 0, "Boundary");
    for (const BodyInput &solid : solids)
      sections.push_back(solid.section);
    const std::vector<BodyNumber> numbers = solid_numbers(sections);
    for (Index s = 0; s < length(sections); ++s)
      geometry.solids.push_back(
        {parse_part(parameters, constants, dim, PartKind::solid, sections[s], std::nullopt),
         numbers[s],
         {}});
    if (domain.is_set())
      geometry.solids[0].part.name = domain_name;
  }

  Sampler BoundaryInput::parse_datum(const Parameter &parameter, const Constants &constants,
                                     const int dim, const Admissible admissible,
                                     const std::optional<int> wall, const bool is_used)
  {
    Sampler function = parse_function(parameter, constants, dim, admissible);
    if (is_used && !function.constant())
      data.push_back({{parameter, constants, dim}, wall});
    return function;
  }

  BoundaryPart BoundaryInput::parse_part(const Parameters &parameters, const Constants &constants,
                                         const int dim, const PartKind kind,
                                         const std::string &section, const std::optional<int> wall)
  {
    const WallType type = parameters[section + "/Type"].choice(part_type_names);
    values.push_back(
      parse_datum(parameters[section + "/Value"], constants, dim, Admissible::finite, wall, true));
    return {kind, leaf_of(section), type,
            parse_datum(parameters[section + "/Robin coefficient"], constants, dim,
                        Admissible::non_negative, wall, type == WallType::robin)};
  }

  void BoundaryInput::parse_patch(const Parameters &parameters, const Constants &constants,
                                  const int dim, const std::string &section)
  {
    const Parameter &given = parameters[section + "/Wall"];
    const Parameter &where = parameters[section + "/Where"];
    if (given.value.empty() || where.value.empty())
      return refuse_if_used(parameters, section, given.value.empty() ? "Wall" : "Where");
    std::vector<std::string> names(domain.is_set() ? 1 : 0, domain_name);
    for (const BodyInput &solid : solids)
      names.push_back(leaf_of(solid.section));
    const std::string place = place_of_patch(given, names);
    std::optional<int> wall;
    for (int index = 0; index < 6; ++index)
      wall = place == wall_name(index) ? index : wall;
    if (wall >= 2 * dim)
      given.refuse("A problem of Dimension 2 has no such wall.");
    if (wall && geometry.walls[*wall].type == WallType::periodic)
      given.refuse(
        "This wall is periodic, and so no boundary. Choose another, or give it another Type.");
    patch_places.emplace_back(where, constants, dim);
    geometry.patches.push_back(
      {parse_part(parameters, constants, dim, PartKind::patch, section, wall),
       wall,
       {},
       wall ? "" : place});
  }

  bool BoundaryInput::has_shapes() const
  {
    return domain.is_set() ||
           std::any_of(solids.begin(), solids.end(), std::mem_fn(&BodyInput::has_shape));
  }

  Geometry BoundaryInput::geometry_with(const std::optional<Sampler> &labels,
                                        FieldContext &context) const
  {
    const Grid &grid = context.grid;
    Geometry result = geometry;
    for (Index p = 0; p < length(patch_places); ++p)
      result.place_patch(p, patch_places[p].support(grid, result.patches[p].wall), grid);

    auto solid = result.solids.begin();
    if (const std::optional<ImplicitShape> inside = domain.on_mesh(context))
    {
      ImplicitShape outside = with_periodic_images(*inside, grid);
      outside.logic = !std::move(outside.logic);
      solid++->shape = std::move(outside);
    }
    for (const BodyInput &given : solids)
    {
      CellSelection selection = given.on_mesh(labels, BodyInput::OnFaces::surface, context);
      solid->where = std::move(selection.where);
      solid++->shape = std::move(selection.shape);
    }
    return result;
  }

  void BoundaryInput::add_zones(const Grid &grid, Geometry &posed) const
  {
    for (const auto &[formula, wall] : data)
      formula.add_zones(grid, wall ? Zone::Scope::wall : Zone::Scope::surfaces, wall.value_or(0),
                        posed.zones);
  }
} // namespace SchwarzMG::internal
