#include "input/shapes/shape_input.h"

#include "base/text.h"
#include "input/shapes/formula_shapes.h"
#include "io/read/table_file.h"

namespace SchwarzMG::internal
{
  void FileFrame::declare(Parameters &parameters, const std::string &path)
  {
    parameters.declare(path + " scale", "1", "The lengths in the table are multiplied by this.");
    parameters.declare(path + " offset", "",
                       "One number per direction, which is then added to its points.");
  }

  FileFrame::FileFrame(const Parameters &parameters, const std::string &path,
                       const Constants &constants, const int dim, const bool has_table)
    : scale(parameters[path + " scale"].number(constants))
  {
    if (scale <= 0)
      parameters[path + " scale"].refuse("It must be positive.");
    offset = parameters[path + " offset"].vector(constants, dim);
    if (!has_table && (scale != 1 || offset != Position{}))
      parameters[path + (scale != 1 ? " scale" : " offset")].refuse(
        text("It applies to a table, and the ", leaf_of(path), " file names none."));
  }

  void ShapeInput::declare(Parameters &parameters, const std::string &path,
                           const std::string &description)
  {
    FieldInput::declare(parameters, path, "", description,
                        "The shape as a table of balls or a PQR file, or as a level set that is "
                        "negative inside, as point data or on the solver's nodes.");
    FileFrame::declare(parameters, path);
  }

  ShapeInput::ShapeInput(const Parameters &parameters, const std::string &path,
                         const Constants &constants, const int dim)
  {
    const Parameter &formula = parameters[path], &file = parameters[path + " file"];
    if (!file.value.empty() && !formula.value.empty())
      file.refuse(leaf_of(path) + " is set too. Remove one of them.");
    const bool has_table = !file.value.empty() && is_table(file.value, dim);
    const FileFrame frame(parameters, path, constants, dim, has_table);
    if (has_table)
    {
      const std::string name =
        text(file.origin.place, ": The ", leaf_of(file.path), " ", file.value);
      const std::vector<Ball> balls = read_balls(file.value, name, dim, frame.scale, frame.offset);
      its_extent = extent_of(balls);
      shape = balls_shape(name, balls);
    }
    else if (!file.value.empty())
    {
      field = open_field(file, dim);
      shape = {field->name, {}, Logic::negative(0)};
    }
    else if (!formula.value.empty())
      shape = FormulaShapes(formula, constants, dim).shape();
  }

  std::optional<ImplicitShape> ShapeInput::on_mesh(FieldContext &context) const
  {
    std::optional<ImplicitShape> result = shape;
    if (!field || !result)
      return result;
    result->level_sets = {field_on_mesh(field, context, Admissible::finite, Contrast::ignored,
                                        BetweenNodes::polynomial)};
    for (int d = 0; d < context.grid.dim; ++d)
      if (context.files.back().first->axis(d).kind() == FieldAxis::Kind::cells &&
          field->array().shape()[d] > 1)
        throw InvalidInput(field->name +
                           " holds cell data, which have no surface between them. Give the level "
                           "set at points that reach the walls, with their coordinates x, y and z. "
                           "For a mask of voxels, use a Label file.");
    return result;
  }
} // namespace SchwarzMG::internal
