#include "input/field_input.h"

#include "base/text.h"

namespace SchwarzMG::internal
{
  Sampler parse_function(const Parameter &parameter, const Constants &constants, const int dim,
                         const Admissible admissible)
  {
    const auto formula = parameter.parse_with(
      [&]
      {
        return std::make_shared<const Formula>(
          parameter.value, constants, std::vector<std::string>{"x", "y", "z"}, parameter.label());
      });
    if (!formula->is_constant())
      return {formula, dim, admissible};
    if (admissible == Admissible::non_negative && parameter.number(constants) < 0)
      parameter.refuse("A negative value makes the problem indefinite. Use 0 or more.");
    return {(*formula)(), parameter.label(), dim, admissible};
  }

  std::shared_ptr<const NamedArray> open_field(const Parameter &parameter, const int dim)
  {
    if (parameter.value.empty())
      return nullptr;
    return std::make_shared<const NamedArray>(
      parameter.value, text(parameter.origin.place, ": The ", leaf_of(parameter.path)), dim);
  }

  Sampler field_on_mesh(const std::shared_ptr<const NamedArray> &file, FieldContext &context,
                        const Admissible admissible, const BetweenNodes between)
  {
    const auto field =
      std::make_shared<const FieldFile>(file, context.grid, context.element, between);
    field->check_entries(context.grid, context.communicator);
    context.remarks.push_back(file->name.substr(file->name.find(": The ") + 2) + " holds " +
                              field->description());
    return {field, context.grid.dim, admissible};
  }

  void FieldInput::declare(Parameters &parameters, const std::string &path,
                           const std::string &default_value, const std::string &description,
                           const std::string &file_description)
  {
    parameters.declare(path, default_value, description);
    parameters.declare(path + " file", "", file_description).is_input_file = true;
  }

  FieldInput::FieldInput(const Parameters &parameters, const std::string &path,
                         const Constants &constants, const int dim, const Admissible admissible)
    : admissible(admissible)
  {
    const Parameter &as_formula = parameters[path];
    const Parameter &as_file = parameters[path + " file"];
    if (!as_formula.value.empty() || !as_formula.default_value.empty())
      formula = parse_function(as_formula, constants, dim, admissible);
    if (as_file.value.empty())
      return;
    if (formula && (as_formula.default_value.empty() ||
                    formula->constant() != evaluate_number(as_formula.default_value, {})))
      as_file.refuse(leaf_of(path) + " is set too. Remove one of them.");
    formula.reset();
    file = open_field(as_file, dim);
  }
} // namespace SchwarzMG::internal
