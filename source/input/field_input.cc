#include "input/field_input.h"

#include "base/text.h"

namespace SchwarzMG::internal
{
  namespace
  {
    /// A warning if the box does not seem to be the one that the file was made for.
    std::optional<std::string> misfit(const FieldFile &field, const FieldContext &context)
    {
      constexpr double rounding = 0.01;
      const Grid &grid = context.grid;
      const ArrayFile &file = field.file().array();
      Position own = {}, in_box = {}; // The size of a voxel.
      bool is_distorted = false;
      bool has_spacing = false; // Writers put ones for "not known".
      for (int d = 0; d < grid.dim; ++d)
      {
        const std::vector<double> &x = field.axis(d).positions();
        if (context.has_default_box && field.axis(d).kind() == FieldAxis::Kind::cells &&
            x.back() - x.front() > (1 + rounding) * grid.extent(d))
          return text("spans ", x.front(), " to ", x.back(), " in ", "xyz"[d],
                      ", but only the part in the default box, from ", grid.edges[d].front(),
                      " to ", grid.edges[d].back(),
                      ", is used. Set the corners, or leave them out and use Cells = from file.");
        own[d] = file.spacing(d).value_or(1);
        in_box[d] = grid.extent(d) / static_cast<double>(file.shape()[d]);
        has_spacing = has_spacing || own[d] != 1;
        const double scale = context.has_default_box ? 1 : in_box[0] / own[0];
        is_distorted = is_distorted || std::abs(in_box[d] / (scale * own[d]) - 1) > rounding;
      }
      if (!has_spacing || !is_distorted)
        return std::nullopt;
      return text("has voxels of the size ", point_text(own, grid.dim),
                  ", but is stretched to fill "
                  "the box, which makes them ",
                  point_text(in_box, grid.dim),
                  ". To keep their size, leave out the corners and use Cells = from file.");
    }
  } // namespace

  std::vector<std::string> FieldContext::remarks() const
  {
    std::vector<std::string> result;
    result.reserve(files.size());
    for (const auto &[field, contrast] : files)
      result.push_back(field->name().substr(field->name().find(": The ") + 2) + " holds " +
                       field->description());
    return result;
  }

  std::vector<std::string> FieldContext::check_files(const std::vector<SolidShape> &solids,
                                                     const Communicator &communicator) const
  {
    std::vector<std::string> warnings;
    for (const auto &[field, contrast] : files)
    {
      for (const std::string &warning : field->file().array().warnings())
        warnings.push_back(field->name() + " " + warning);
      if (const std::optional<std::string> warning = misfit(*field, *this))
        warnings.push_back(field->name() + " " + *warning);
      if (const auto warning = survey(*field, contrast, grid, element, solids, communicator))
        warnings.push_back(*warning);
    }
    return warnings;
  }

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
                        const Admissible admissible, const Contrast contrast,
                        const BetweenNodes between)
  {
    const auto field =
      std::make_shared<const FieldFile>(file, context.grid, context.element, between);
    context.files.emplace_back(field, contrast);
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
    const Parameter *as_file = parameters.find(path + " file");
    if (!as_formula.value.empty() || !as_formula.default_value.empty())
      formula = parse_function(as_formula, constants, dim, admissible);
    if (as_file == nullptr || as_file->value.empty())
      return;
    if (formula && (as_formula.default_value.empty() ||
                    formula->constant() != evaluate_number(as_formula.default_value, {})))
      as_file->refuse(leaf_of(path) + " is set too. Remove one of them.");
    formula.reset();
    file = open_field(*as_file, dim);
  }
} // namespace SchwarzMG::internal
