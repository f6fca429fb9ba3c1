#include "input/body_input.h"

#include "base/text.h"
#include "discretization/shapes/periodic_shapes.h"

namespace SchwarzMG::internal
{
  namespace
  {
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
                       "The " + noun +
                         " is where this formula is not 0. Its comparisons cut through cells, as "
                         "those of Shape do.");
    parameters.declare(section + "/Label", "",
                       "The " + noun + " has the cells with this number in the Label file.");
    ShapeInput::declare(
      parameters, section + "/Shape",
      "The exact shape, which cuts through cells: comparisons joined by &&, || and !, such as x^2 "
      "+ y^2 < 0.04 && abs(z) < 0.3.");
  }

  std::vector<BodyInput> BodyInput::parse_all(const Parameters &parameters, const std::string &kind,
                                              const Constants &constants, const int dim)
  {
    std::vector<BodyInput> bodies;
    for (const std::string &section : parameters.parts(kind))
      if (BodyInput body(parameters, section, constants, dim);
          body.where || body.label || body.has_shape())
        bodies.push_back(std::move(body));
      else
        refuse_if_used(parameters, section, "Shape, no Where and no Label");
    return bodies;
  }

  BodyInput::BodyInput(const Parameters &parameters, std::string its_section,
                       const Constants &constants, const int dim)
    : section(std::move(its_section)), shape(parameters, section + "/Shape", constants, dim)
  {
    if (const Parameter &formula = parameters[section + "/Where"]; !formula.value.empty())
      where.emplace(formula, constants, dim);
    if (const Parameter &number = parameters[section + "/Label"]; !number.value.empty())
    {
      label = number.number(constants);
      label_name = number.label() + " in the Label file";
      if (label != std::round(*label))
        number.refuse("Use a whole number.");
      if (parameters["Mesh/Label file"].value.empty())
        number.refuse("There are no labels. Name a Label file in the section Mesh.");
    }
  }

  CellSelection BodyInput::on_mesh(const std::optional<Sampler> &labels, const OnFaces of_shape,
                                   FieldContext &context) const
  {
    const Grid &grid = context.grid;
    CellSelection result{leaf_of(section), {}};

    // What selects whole cells is nodal, so that it draws no warning of a staircase. The survey of
    // the Label file tells if the mesh does not follow that.
    const auto add = [&](ImplicitShape given, const OnFaces on_faces)
    {
      given = with_periodic_images(std::move(given), grid);
      if (on_faces == OnFaces::whole_cells && given.follows_faces(grid))
        result.where.push_back(given.indicator(grid.dim).as_nodal());
      else if (result.shape)
        result.shape->logic = result.shape->logic | result.shape->adopt(std::move(given));
      else
        result.shape = std::move(given);
    };
    if (std::optional<ImplicitShape> given = shape.on_mesh(context))
      add(*std::move(given), of_shape);
    if (where)
      add(where->support(grid), OnFaces::whole_cells);
    if (label && labels)
      result.where.push_back(
        Sampler(label_indicator(*labels, *label), label_name, grid.dim, Admissible::finite)
          .as_nodal());
    return result;
  }
} // namespace SchwarzMG::internal
