#include "input/material_input.h"

#include "base/text.h"

namespace SchwarzMG::internal
{
  void MaterialInput::declare(Parameters &parameters)
  {
    for (int number = 1; number <= most_numbered_sections; ++number)
    {
      const std::string section = text("Problem/Material ", number);
      CellInput::declare(parameters, section,
                         "are of this material. Where two overlap, the higher number wins, and a "
                         "solid wins over a material.");
      ShapeInput::declare(parameters, section);
      parameters.declare(section + "/Diffusivity", "",
                         "If set, a formula that replaces nu in it, in all directions.");
      parameters.declare(section + "/Reaction", "",
                         "If set, a formula that replaces lambda there.");
      parameters.declare(section + "/Source", "", "If set, a formula that replaces f there.");
      parameters.declare(
        section + "/Surface source", "0",
        "For a Shape: a formula for a source per area on its surface, such as a surface charge.");
      parameters.declare(
        section + "/Jump", "0",
        "For a Shape: a formula for u inside less u outside, as surface tension makes it.");
    }
  }

  std::vector<MaterialInput> MaterialInput::parse(const Parameters &parameters,
                                                  const Constants &constants, const int dim)
  {
    std::vector<MaterialInput> materials;
    for (int number = 1; number <= most_numbered_sections; ++number)
    {
      const std::string section = text("Problem/Material ", number);
      const auto own = [&](const char *name, const Admissible admissible) -> std::optional<Sampler>
      {
        const Parameter &formula = parameters[section + name];
        if (formula.value.empty())
          return std::nullopt;
        return parse_function(formula, constants, dim, admissible);
      };
      const auto on_surface = [&](const char *name)
      { return parse_function(parameters[section + name], constants, dim); };
      const auto cells = CellInput::parse(parameters, section, constants, dim);
      const auto shape = ShapeInput::parse(parameters, section, constants, dim);
      if (cells || shape)
        materials.push_back({leaf_of(section),
                             cells.value_or(CellInput()),
                             shape,
                             own("/Diffusivity", Admissible::positive),
                             own("/Reaction", Admissible::non_negative),
                             own("/Source", Admissible::finite),
                             {on_surface("/Jump"), on_surface("/Surface source")}});
      else
        refuse_if_used(parameters, section, "Shape, no Where and no Label");
    }
    return materials;
  }

  MaterialDescription MaterialInput::describe(const std::optional<Sampler> &labels,
                                              FieldContext &context) const
  {
    MaterialDescription result{{name, cells.selectors(labels)}, std::nullopt, reaction};
    if (shape)
      result.cells.shape = shape->on_mesh(context);
    if (diffusivity)
      result.diffusivity = DiffusivitySamplers{*diffusivity};
    return result;
  }
} // namespace SchwarzMG::internal
