#include "input/idle_parameters.h"

#include "base/text.h"

namespace SchwarzMG::internal
{
  std::vector<std::string> idle_parameter_warnings(const Parameters &parameters, const int dim)
  {
    std::vector<std::string> warnings;
    const auto is_set = [&](const std::string &path) { return parameters[path].is_changed(); };
    const auto check = [&](const std::string &path, const bool is_idle, const std::string &reason)
    {
      if (is_idle && is_set(path))
        warnings.push_back(text(parameters[path].label(), " has no effect, because ", reason, "."));
    };
    const auto for_all = [](const int count, const auto &holds)
    {
      bool result = true;
      for (int i = 0; i < count; ++i)
        result = result && holds(i);
      return result;
    };

    bool has_label = false;
    for (const Parameter &parameter : parameters.all())
      if (parameter.is_changed())
      {
        check(parameter.path, dim == 2 && parameter.path.find("/Z ") != std::string::npos,
              "a problem of Dimension 2 has no z");
        has_label = has_label || leaf_of(parameter.path) == "Label";
      }
    if (!has_label && is_set("Mesh/Label file"))
      warnings.push_back(
        parameters["Mesh/Label file"].label() +
        ": Its labels have no effect, because no solid and no material has a Label.");

    const auto has_edges = [&](const int d)
    { return is_set(text("Mesh/", axis_letter(d), " edges")); };
    for (int d = 0; d < dim; ++d)
      check(text("Mesh/", axis_letter(d), " grading"), has_edges(d), "this axis has its edges");
    for (const char *name : {"Cells", "Lower corner", "Upper corner", "Voxel size"})
      check(text("Mesh/", name), for_all(dim, has_edges), "every axis has its edges");

    const auto has_own_nu = [&](const int d)
    {
      const std::string path = text("Problem/", axis_letter(d), " diffusivity");
      return is_set(path) || is_set(path + " file");
    };
    for (const char *path : {"Problem/Diffusivity", "Problem/Diffusivity file"})
      check(path, for_all(dim, has_own_nu), "every direction has a diffusivity of its own");

    for (const char *name : {"Type", "Value", "Robin coefficient"})
      check(text("Boundary/", name),
            !is_set("Mesh/Domain") && !is_set("Mesh/Domain file") &&
              for_all(2 * dim, [&](const int wall)
                      { return is_set(text("Boundary/", wall_name(wall), "/", name)); }),
            "every wall has its own");

    check("Solver/Random seed", !is_set("Solver/Initial guess"), "the Initial guess is not random");
    return warnings;
  }
} // namespace SchwarzMG::internal
