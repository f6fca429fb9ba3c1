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
      parameters.declare(section + "/Diffusivity", "",
                         "If set, a formula that replaces nu in these cells, in all directions.");
      parameters.declare(section + "/Reaction", "",
                         "If set, a formula that replaces lambda there.");
      parameters.declare(section + "/Source", "", "If set, a formula that replaces f there.");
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
      if (const auto cells = CellInput::parse(parameters, section, constants, dim))
        materials.push_back({leaf_of(section), *cells, own("/Diffusivity", Admissible::positive),
                             own("/Reaction", Admissible::non_negative),
                             own("/Source", Admissible::finite)});
      else
        refuse_if_used(parameters, section, "Where and no Label");
    }
    return materials;
  }

  MaterialDescription MaterialInput::describe(const std::optional<Sampler> &labels) const
  {
    MaterialDescription result{{name, cells.selectors(labels)}, std::nullopt, reaction};
    if (diffusivity)
      result.diffusivity = DiffusivitySamplers{*diffusivity};
    return result;
  }
} // namespace SchwarzMG::internal
