#include "app/input/study_input.h"

#include "base/text.h"
#include "input/boundary_input.h"
#include "studies/effective_diffusivity.h"

namespace SchwarzMG::app
{
  using namespace internal;

  namespace
  {
    constexpr const char *study_path = "Study/Effective diffusivity";

    const Names<std::optional<CellProblem>> cell_problem_names = {
      {std::nullopt, "none"}, {CellProblem::periodic, "periodic"}, {CellProblem::walls, "walls"}};

  } // namespace

  void declare_cell_problem(Parameters &parameters)
  {
    parameters.declare_choice(
      study_path, "none", cell_problem_names,
      "Report the effective diffusivity of the box: the whole tensor from a mean gradient per "
      "direction if periodic, or its diagonal from u = 0 and 1 on two opposite walls. The study "
      "sets the walls itself, and solids insulate. If the problem has no data of its own, the "
      "field is that of x.");
  }

  std::optional<CellProblem> cell_problem_of(const Parameters &parameters)
  {
    return parameters[study_path].choice(cell_problem_names);
  }

  std::vector<std::string> impose_study_boundary(Parameters &parameters)
  {
    const std::optional<CellProblem> kind = cell_problem_of(parameters);
    if (!kind)
      return {};
    const Parameter &study = parameters[study_path];
    for (const char *other : {"Study/Capacitance", "Mesh/Coordinates", "Problem/Model"})
      if (parameters[other].is_changed())
        study.refuse(text("It does not go with ", other, " = ", parameters[other].value, "."));
    for (const std::string &patch : parameters.parts("Boundary/Patch"))
      if (const Parameter *line = parameters.changed_in(patch))
        line->refuse(text(study_path, " sets the walls itself. Remove the patch."));
    for (const std::string &solid : parameters.parts("Boundary/Solid"))
      if (parameters.changed_in(solid) != nullptr && !parameters[solid + "/Type"].is_given())
        parameters.set(solid, "Type", "Neumann", study.origin);

    std::vector<std::string> warnings;
    const auto overrule = [&](const Parameter &parameter)
    {
      const std::string warning =
        text(parameter.label(), " has no effect, because ", study_path, " sets the walls.");
      if (parameter.is_changed() && std::count(warnings.begin(), warnings.end(), warning) == 0)
        warnings.push_back(warning);
    };
    const auto reset_data = [&](const std::string &section)
    {
      for (const char *name : {"Value", "Robin coefficient"})
      {
        const Parameter &parameter = parameters[section + "/" + name];
        overrule(parameter);
        parameters.set(section, name, parameter.default_value, study.origin);
      }
    };
    const std::array<WallType, 6> types = study_walls(*kind, 0);
    const int dim = static_cast<int>(parameters["Dimension"].integer({}, 2, 3));
    for (int wall = 0; wall < 2 * dim; ++wall)
    {
      const std::string section = "Boundary/" + wall_name(wall),
                        type = name_of(wall_type_names, types[wall]);
      const Parameter &own = parameters[section + "/Type"];
      if (const Parameter &given = own.value.empty() ? parameters["Boundary/Type"] : own;
          given.value != type)
        overrule(given);
      parameters.set(section, "Type", type, study.origin);
      reset_data(section);
    }
    reset_data("Boundary");
    parameters.set("Boundary", "Type", parameters["Boundary/Type"].default_value, study.origin);
    return warnings;
  }
} // namespace SchwarzMG::app
