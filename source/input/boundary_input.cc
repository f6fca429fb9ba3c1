#include "input/boundary_input.h"

#include "base/text.h"

namespace SchwarzMG::internal
{
  const Names<WallType> wall_type_names = {{WallType::periodic, "periodic"},
                                           {WallType::dirichlet, "Dirichlet"},
                                           {WallType::neumann, "Neumann"},
                                           {WallType::robin, "Robin"}};

  namespace
  {
    /// The wall's own parameter if it is set, else the one for all walls.
    const Parameter &wall_parameter(const Parameters &parameters, const int wall,
                                    const std::string &name)
    {
      const Parameter &own = parameters["Boundary/" + wall_name(wall) + "/" + name];
      return own.value.empty() ? parameters["Boundary/" + name] : own;
    }
  } // namespace

  void BoundaryInput::declare(Parameters &parameters)
  {
    parameters.declare_choice(
      "Boundary/Type", "Dirichlet", wall_type_names,
      "The condition on every wall: u = g for Dirichlet, nu du/dn = g for Neumann, and nu du/dn + "
      "alpha u = g for Robin, with the outer normal n.");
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
  }

  BoundaryInput::BoundaryInput(const Parameters &parameters, const Constants &constants,
                               const int dim)
    : values(6)
  {
    for (int wall = 0; wall < 2 * dim; ++wall)
    {
      const Sampler alpha = parse_function(wall_parameter(parameters, wall, "Robin coefficient"),
                                           constants, dim, Admissible::non_negative);
      walls[wall] = {wall_parameter(parameters, wall, "Type").choice(wall_type_names),
                     alpha.constant().value_or(1)};
      if (!alpha.constant() && walls[wall].type == WallType::robin)
        variable_robin[wall] = alpha;
      values[wall] = parse_function(wall_parameter(parameters, wall, "Value"), constants, dim);
    }
    for (int wall = 0; wall < 2 * dim; ++wall)
      if (walls[wall].type == WallType::periodic && walls[wall ^ 1].type != WallType::periodic)
        wall_parameter(parameters, wall, "Type")
          .refuse(text("The wall ", wall_name(wall), " is periodic, but ", wall_name(wall ^ 1),
                       " is not. Make both periodic or neither."));
  }
} // namespace SchwarzMG::internal
