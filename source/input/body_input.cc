#include "input/body_input.h"

#include "base/text.h"
#include "input/syntax/shape_formula.h"

namespace SchwarzMG::internal
{
  namespace
  {
    ImplicitShape parse_shape(const Parameter &formula, const Constants &constants, const int dim)
    {
      // The name leaves out the formula, since that of many grains would bury a message.
      const std::string name = formula.origin.place + ": " + formula.path;
      const std::vector<std::string> variables = {"x", "y", "z"};
      const ShapeFormula parts = split_shape(Formula(formula.value, constants, variables));
      ImplicitShape shape{name, {}, parts.logic};
      for (const std::string &level_set : parts.level_sets)
        shape.level_sets.emplace_back(
          std::make_shared<const Formula>(level_set, Constants(), variables, name), dim,
          Admissible::finite);
      return shape;
    }

    /// A function that is 1 in the cells that have this label.
    Sampler::Evaluate label_indicator(const Sampler &labels, const double label)
    {
      // A gap is no label. The survey of the file refuses one that is not in a solid.
      return [=](const Coordinates &points, double *values)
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
    }
  } // namespace

  void refuse_if_used(const Parameters &parameters, const std::string &section,
                      const std::string &lack)
  {
    if (const Parameter *line = parameters.changed_in(section))
      line->refuse(leaf_of(section) + " selects nothing, because it has no " + lack + ".");
  }

  void BodyInput::declare(Parameters &parameters, const std::string &section,
                          const std::string &noun)
  {
    parameters.declare(section + "/Where", "",
                       "The " + noun + " has the cells at whose centre this formula is not 0.");
    parameters.declare(section + "/Label", "",
                       "The " + noun + " has the cells with this number in the Label file.");
    FieldInput::declare(
      parameters, section + "/Shape", "",
      "The exact shape, which cuts through cells: comparisons joined by &&, || and !, such as x^2 "
      "+ y^2 < 0.04 && abs(z) < 0.3.",
      "The shape as a level set that is negative inside, as point data or on the solver's nodes.");
  }

  std::vector<BodyInput> BodyInput::parse_all(const Parameters &parameters, const std::string &kind,
                                              const Constants &constants, const int dim)
  {
    std::vector<BodyInput> bodies;
    for (const std::string &section : parameters.parts(kind))
      if (BodyInput body(parameters, section, constants, dim);
          body.where || body.label || body.shape)
        bodies.push_back(std::move(body));
      else
        refuse_if_used(parameters, section, "Shape, no Where and no Label");
    return bodies;
  }

  BodyInput::BodyInput(const Parameters &parameters, std::string its_section,
                       const Constants &constants, const int dim)
    : section(std::move(its_section))
  {
    if (const Parameter &formula = parameters[section + "/Where"]; !formula.value.empty())
      where = parse_function(formula, constants, dim);
    if (const Parameter &number = parameters[section + "/Label"]; !number.value.empty())
    {
      label = number.number(constants);
      label_name = number.label() + " in the Label file";
      if (label != std::round(*label))
        number.refuse("Use a whole number.");
      if (parameters["Mesh/Label file"].value.empty())
        number.refuse("There are no labels. Name a Label file in the section Mesh.");
    }

    const Parameter &formula = parameters[section + "/Shape"];
    const Parameter &path = parameters[section + "/Shape file"];
    if (!path.value.empty() && !formula.value.empty())
      path.refuse("Shape is set too. Remove one of them.");
    shape_file = open_field(path, dim);
    if (shape_file)
      shape = {shape_file->name, {}, Logic::negative(0)};
    else if (!formula.value.empty())
      shape = formula.parse_with([&] { return parse_shape(formula, constants, dim); });
  }

  CellSelection BodyInput::on_mesh(const std::optional<Sampler> &labels,
                                   FieldContext &context) const
  {
    const int dim = context.grid.dim;
    CellSelection result{leaf_of(section), {}, shape};
    if (where)
      result.where.push_back(*where);

    // Labels are nodal, so that they draw no warning of a staircase. The survey of the file tells
    // if the mesh does not follow them.
    if (label && labels)
      result.where.push_back(
        Sampler(label_indicator(*labels, *label), label_name, dim, Admissible::finite).as_nodal());
    if (!shape_file || !result.shape)
      return result;

    result.shape->level_sets = {field_on_mesh(shape_file, context, Admissible::finite,
                                              Contrast::ignored, BetweenNodes::polynomial)};
    for (int d = 0; d < dim; ++d)
      if (context.files.back().first->axis(d).kind() == FieldAxis::Kind::cells &&
          shape_file->array().shape()[d] > 1)
        throw InvalidInput(shape_file->name +
                           " holds cell data, which have no surface between them. Give the level "
                           "set at points that reach the walls, with their coordinates x, y and z. "
                           "For a mask of voxels, use a Label file.");
    return result;
  }
} // namespace SchwarzMG::internal
