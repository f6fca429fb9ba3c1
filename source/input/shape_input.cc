#include "input/shape_input.h"

#include "input/syntax/shape_formula.h"

namespace SchwarzMG::internal
{
  void ShapeInput::declare(Parameters &parameters, const std::string &section)
  {
    FieldInput::declare(
      parameters, section + "/Shape", "",
      "Its exact shape, which cuts through cells: comparisons joined by &&, || and !, such as x^2 "
      "+ y^2 < 0.04 && abs(z) < 0.3.",
      "The same as a level set that is negative inside, as point data or on the solver's nodes.");
  }

  std::optional<ShapeInput> ShapeInput::parse(const Parameters &parameters,
                                              const std::string &section,
                                              const Constants &constants, const int dim)
  {
    const Parameter &formula = parameters[section + "/Shape"];
    const Parameter &path = parameters[section + "/Shape file"];
    ShapeInput result;
    if (!path.value.empty())
    {
      if (!formula.value.empty())
        path.refuse("Shape is set too. Remove one of them.");
      result.file = open_field(path, dim);
      result.shape = {result.file->name, {}, Logic::negative(0)};
      return result;
    }
    if (formula.value.empty())
      return std::nullopt;

    // Without the formula, since that of many grains would bury a message.
    const std::string name = formula.origin.place + ": " + formula.path;
    formula.parse_with(
      [&]
      {
        const std::vector<std::string> variables = {"x", "y", "z"};
        const ShapeFormula parts = split_shape(Formula(formula.value, constants, variables));
        result.shape = {name, {}, parts.logic};
        for (const std::string &level_set : parts.level_sets)
          result.shape.level_sets.emplace_back(
            std::make_shared<const Formula>(level_set, Constants(), variables, name), dim,
            Admissible::finite);
      });
    return result;
  }

  ImplicitShape ShapeInput::on_mesh(FieldContext &context) const
  {
    if (!file)
      return shape;
    ImplicitShape result = shape;
    result.level_sets = {field_on_mesh(file, context, Admissible::finite, Contrast::ignored,
                                       BetweenNodes::polynomial)};
    for (int d = 0; d < context.grid.dim; ++d)
      if (context.files.back().first->axis(d).kind() == FieldAxis::Kind::cells &&
          file->array().shape()[d] > 1)
        throw InvalidInput(file->name +
                           " holds cell data, which have no surface between them. Give the level "
                           "set at points that reach the walls, with their coordinates x, y and z. "
                           "For a mask of voxels, use a Label file.");
    return result;
  }
} // namespace SchwarzMG::internal
