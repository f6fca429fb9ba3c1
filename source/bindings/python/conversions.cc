#include "bindings/python/conversions.h"

#include "input/solver_input.h"

namespace SchwarzMG::internal::python
{
  namespace
  {
    std::vector<ScalarField> fields_of(const py::handle list)
    {
      std::vector<ScalarField> fields;
      for (const py::handle entry : list)
        fields.push_back(field_of(entry));
      return fields;
    }

    Condition condition_of(const py::handle part)
    {
      return {static_cast<WallType>(part.attr("type").cast<int>()),
              field_of(part.attr("robin_coefficient"))};
    }
  } // namespace

  InputArray input_of(const Array &array)
  {
    InputArray view(array.data(), {1, 1, 1}, {});
    for (py::ssize_t d = 0; d < array.ndim(); ++d)
    {
      view.shape.at(d) = array.shape(array.ndim() - 1 - d);
      view.strides.at(d) = array.strides(array.ndim() - 1 - d) / array.itemsize();
    }
    return view;
  }

  OutputArray output_of(Array &array)
  {
    const InputArray view = input_of(array);
    return {array.mutable_data(), view.shape, view.strides};
  }

  ScalarField field_of(const py::handle object)
  {
    if (py::isinstance<py::float_>(object))
      return object.cast<double>();
    if (py::isinstance<py::array>(object))
      return input_of(py::reinterpret_borrow<Array>(object));
    return ScalarField::OfGrid(
      [object](const std::array<std::vector<double>, 3> &x, double *values)
      {
        const py::gil_scoped_acquire lock;
        const auto axis = [&](const int d)
        { return Array(static_cast<py::ssize_t>(x[d].size()), x[d].data()); };
        try
        {
          const py::array_t<double, py::array::c_style> result = object(axis(0), axis(1), axis(2));
          std::copy_n(result.data(), x[0].size() * x[1].size() * x[2].size(), values);
        }
        catch (const py::error_already_set &error)
        {
          throw InvalidInput(py::str(error.value()));
        }
      });
  }

  Diffusivity diffusivity_of(const py::list &fields)
  {
    Diffusivity result;
    result.scalar = field_of(fields[0]);
    for (std::size_t d = 1; d < fields.size(); ++d)
      result.directional.at(d) = field_of(fields[d]);
    return result;
  }

  ArrayProblem problem_of(const py::handle problem)
  {
    ArrayProblem result;
    result.edges = problem.attr("edges").cast<std::vector<std::vector<double>>>();
    std::size_t wall = 0;
    for (const py::handle part : problem.attr("walls"))
    {
      const Condition condition = condition_of(part);
      result.walls.at(wall).type = condition.type;
      if (condition.type == WallType::robin)
        result.robin_coefficients.at(wall) = condition.robin_coefficient;
      ++wall;
    }
    result.diffusivity = diffusivity_of(problem.attr("diffusivity"));
    result.reaction = field_of(problem.attr("reaction"));
    for (const py::handle part : problem.attr("solids"))
      result.solids.push_back({field_of(part.attr("where")), condition_of(part)});
    for (const py::handle part : problem.attr("patches"))
      result.patches.push_back(
        {part.attr("wall").cast<unsigned int>(), field_of(part.attr("where")), condition_of(part)});
    result.penalty_factor = problem.attr("penalty_factor").cast<double>();
    if (const auto brick = problem.attr("brick").cast<std::optional<std::pair<Extents, Extents>>>())
      result.brick = {brick->first, brick->second};
    return result;
  }

  ArrayLoads loads_of(const py::handle loads)
  {
    ArrayLoads result;
    result.source = field_of(loads.attr("source"));
    const std::vector<ScalarField> walls = fields_of(loads.attr("wall_values"));
    std::copy(walls.begin(), walls.end(), result.wall_values.begin());
    result.solid_values = fields_of(loads.attr("solid_values"));
    result.patch_values = fields_of(loads.attr("patch_values"));
    for (const auto &[x, y, z, strength] :
         loads.attr("point_sources").cast<std::vector<std::array<double, 4>>>())
      result.point_sources.push_back({{x, y, z}, strength});
    return result;
  }

  Settings settings_of(const std::map<std::string, std::pair<std::string, std::string>> &values)
  {
    Parameters parameters;
    SolverInput::declare(parameters);
    for (const auto &[path, entry] : values)
      parameters.set(section_of(path), leaf_of(path), entry.first, {entry.second, {}});
    return SolverInput(parameters, {}).settings;
  }

  py::dict report_as_dict(const Report &report, const Choices &choices)
  {
    using namespace py::literals;
    return py::dict(
      "converged"_a = report.converged(), "outcome"_a = name_of(outcome_names, report.outcome),
      "iterations"_a = report.n_iterations(), "check_cycles"_a = report.n_check_cycles,
      "residuals"_a = report.residuals, "rate"_a = report.rate(),
      "error_estimate"_a = report.error_estimate, "source_shift"_a = report.source_shift,
      "seconds"_a = report.seconds, "warnings"_a = report.warnings,
      "method"_a = name_of(method_names, choices.method));
  }
} // namespace SchwarzMG::internal::python
