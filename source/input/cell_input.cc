#include "input/cell_input.h"

#include "base/text.h"

namespace SchwarzMG::internal
{
  void refuse_if_used(const Parameters &parameters, const std::string &section,
                      const std::string &lack)
  {
    for (const Parameter &parameter : parameters.all())
      if (parameter.is_changed() && section_of(parameter.path) == section)
        parameter.refuse(leaf_of(section) + " selects nothing, because it has no " + lack + ".");
  }

  void CellInput::declare(Parameters &parameters, const std::string &section,
                          const std::string &meaning)
  {
    parameters.declare(section + "/Where", "",
                       "The cells at whose centre this formula is not 0 " + meaning);
    parameters.declare(section + "/Label", "",
                       "So are the cells that have this number in the Label file.");
  }

  std::optional<CellInput> CellInput::parse(const Parameters &parameters,
                                            const std::string &section, const Constants &constants,
                                            const int dim)
  {
    const Parameter &where = parameters[section + "/Where"];
    const Parameter &label = parameters[section + "/Label"];
    if (where.value.empty() && label.value.empty())
      return std::nullopt;
    CellInput result;
    result.dim = dim;
    if (!where.value.empty())
      result.where = parse_function(where, constants, dim);
    if (label.value.empty())
      return result;
    const double number = label.number(constants);
    if (number != std::round(number))
      label.refuse("Use a whole number.");
    if (parameters["Mesh/Label file"].value.empty())
      label.refuse("There are no labels. Name a Label file in the section Mesh.");
    result.label = number;
    result.label_name = label.label() + " in the Label file";
    return result;
  }

  std::vector<Sampler> CellInput::selectors(const std::optional<Sampler> &labels) const
  {
    std::vector<Sampler> result;
    if (where)
      result.push_back(*where);
    if (!label || !labels)
      return result;

    // A gap is no label. The survey of the file refuses one that is not in a solid.
    const auto has_label =
      [labels = *labels, label = *label](const Coordinates &points, double *values)
    {
      std::vector<double> found;
      labels.unchecked(points, found);
      for (const double number : found)
      {
        if (number != std::round(number) && !std::isnan(number))
          throw InvalidInput(text(labels.name(), " holds ", number,
                                  ". Labels must be whole numbers, given as cell data."));
        *values++ = number == label ? 1 : 0;
      }
    };
    // Nor do they count as a staircase: the survey tells if the mesh does not follow them.
    result.push_back(Sampler(has_label, label_name, dim, Admissible::finite).as_nodal());
    return result;
  }
} // namespace SchwarzMG::internal
