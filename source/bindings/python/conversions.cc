#include "bindings/python/conversions.h"

#include "arrays/given_fields.h"
#include "bindings/python/interpreter.h"
#include "discretization/boundary/wall_types.h"
#include "discretization/fields.h"
#include "input/solver_input.h"

namespace SchwarzMG::internal::python
{
  namespace
  {
    constexpr py::ssize_t entry_bytes = sizeof(double);

    /// Takes a row's member from the list that a dict has for its keyword, in which None is left
    /// out.
    auto reader_of(const py::dict &lists)
    {
      return [&lists](const FieldEntry &entry, auto &member)
      {
        GivenFields fields;
        if (lists.contains(entry.keyword))
          for (const py::handle field : py::list(lists[entry.keyword]))
            fields.push_back(field.is_none() ? std::nullopt : std::optional(field_of(field)));
        set_fields(member, fields);
      };
    }

    /// The coordinates are those of the axes of a grid, or else of one point each.
    void call_with_axes(const py::handle function, const std::array<std::vector<double>, 3> &x,
                        const bool is_grid, double *values)
    {
      const Back back;
      const auto axis = [&](const int d)
      { return Array({static_cast<py::ssize_t>(x[d].size())}, {entry_bytes}, x[d].data()); };
      try
      {
        const py::array_t<double, py::array::c_style> result =
          call_python(function, py::make_tuple(axis(0), axis(1), axis(2), is_grid));
        std::copy_n(result.data(), is_grid ? x[0].size() * x[1].size() * x[2].size() : x[0].size(),
                    values);
      }
      catch (const py::error_already_set &error)
      {
        throw InvalidInput(py::str(error.value()));
      }
    }

    Solid solid_of(const py::handle entry)
    {
      const auto [name, where, type, alpha] =
        entry.cast<std::tuple<std::string, py::handle, int, py::handle>>();
      return {field_of(where), {static_cast<WallType>(type), field_of(alpha)}, name};
    }

    /// The keyword that a refusal is about. The table of fields has most of them.
    std::string keyword_of(const Argument argument)
    {
      Names<Argument> names = {{Argument::walls, "walls"},
                               {Argument::robin_coefficient, "robin_coefficient"},
                               {Argument::solids, "solids"},
                               {Argument::patches, "patches"},
                               {Argument::penalty_factor, "penalty_factor"},
                               {Argument::diffusivity, "diffusivity"},
                               {Argument::points, "points"},
                               {Argument::function, "function"},
                               {Argument::materials, "materials"},
                               {Argument::coordinates, "coordinates"},
                               {Argument::mean_gradient, "mean_gradient"},
                               {Argument::velocity, "velocity"}};
      const auto add = [&](const FieldEntry &entry)
      { names.emplace_back(entry.argument, entry.keyword); };
      for_each_load(add);
      for_each_boundary_value(add);
      for_each_coefficient(add);
      return name_of(names, argument);
    }

    ArrayProblem make_problem(const std::vector<std::vector<double>> &edges, const py::dict &fields,
                              const double penalty_factor, const bool is_axisymmetric,
                              const std::optional<std::pair<Extents, Extents>> &brick)
    {
      ArrayProblem problem{edges, {}, diffusivity_of(fields["diffusivity"])};
      for_each_coefficient(reader_of(fields), problem);
      std::size_t wall = 0;
      for (const auto &[type, alpha] :
           fields["walls"].cast<std::vector<std::pair<int, py::handle>>>())
      {
        problem.walls.at(wall).type = static_cast<WallType>(type);
        problem.robin_coefficients.at(wall++) = field_of(alpha);
      }
      for (const py::handle entry : py::list(fields["patches"]))
      {
        const auto [wall_number, solid, part] =
          entry.cast<std::tuple<unsigned int, std::string, py::handle>>();
        const Solid patch = solid_of(part);
        problem.patches.push_back({wall_number, patch.where, patch.condition, patch.name, solid});
      }
      problem.solids = solids_of(fields["solids"]);
      problem.materials = materials_of(fields["materials"]);
      problem.penalty_factor = penalty_factor;
      problem.coordinates =
        is_axisymmetric ? CoordinateSystem::axisymmetric : CoordinateSystem::cartesian;
      if (brick)
        problem.brick = {brick->first, brick->second};
      return problem;
    }

    ArrayLoads make_loads(const py::dict &fields, const py::handle points, const bool are_exact,
                          const std::array<double, 3> &mean_gradient)
    {
      ArrayLoads loads;
      for_each_load(reader_of(fields), loads);
      for_each_boundary_value(reader_of(fields), loads);
      loads.mean_gradient = mean_gradient;
      loads.point_source_rows = input_of(points);
      loads.exact_point_sources = are_exact;
      return loads;
    }
  } // namespace

  InputArray input_of(const py::handle object)
  {
    const auto array = py::reinterpret_borrow<Array>(object);
    InputArray view(array.data(), {1, 1, 1}, {});
    for (py::ssize_t d = 0; d < array.ndim(); ++d)
    {
      view.shape.at(d) = array.shape(array.ndim() - 1 - d);
      view.strides.at(d) = array.strides(array.ndim() - 1 - d) / entry_bytes;
    }
    if (const py::object pieces = py::getattr(object, "_pieces", py::none()); !pieces.is_none())
    {
      view.pieces = py::reinterpret_borrow<Array>(pieces).data();
      view.n_piece_values = py::reinterpret_borrow<Array>(pieces).size();
    }
    return view;
  }

  OutputArray output_of(const py::handle object)
  {
    const InputArray view = input_of(object);
    OutputArray result(py::reinterpret_borrow<Array>(object).mutable_data(), view.shape,
                       view.strides);
    if (view.pieces != nullptr)
      result.pieces = py::reinterpret_borrow<Array>(object.attr("_pieces")).mutable_data();
    result.n_piece_values = view.n_piece_values;
    return result;
  }

  ScalarField field_of(const py::handle object)
  {
    if (py::isinstance<py::float_>(object))
      return object.cast<double>();
    if (py::isinstance<py::array>(object))
      return input_of(object);
    if (py::isinstance<SchwarzMG::Shape>(object))
      return object.cast<SchwarzMG::Shape>();
    if (py::isinstance<py::tuple>(object))
    {
      const auto [array, holds] = object.cast<std::pair<py::handle, ScalarField::Holds>>();
      ScalarField field = input_of(array);
      field.holds = holds;
      return field;
    }
    ScalarField function =
      ScalarField::OfGrid([object](const std::array<std::vector<double>, 3> &x, double *values)
                          { call_with_axes(object, x, true, values); });
    function.of_points = [object](const std::vector<std::array<double, 3>> &points, double *values)
    {
      std::array<std::vector<double>, 3> x;
      for (int d = 0; d < 3; ++d)
        for (const std::array<double, 3> &point : points)
          x[d].push_back(point[d]);
      call_with_axes(object, x, false, values);
    };
    return function;
  }

  Diffusivity diffusivity_of(const py::list &fields)
  {
    Diffusivity result;
    result.scalar = field_of(fields[0]);
    for (std::size_t d = 1; d < fields.size(); ++d)
      result.directional.at(d) = field_of(fields[d]);
    return result;
  }

  std::vector<Material> materials_of(const py::list &materials)
  {
    std::vector<Material> result;
    for (const py::handle entry : materials)
    {
      const auto [name, where, fields] =
        entry.cast<std::tuple<std::string, py::handle, py::dict>>();
      Material &material = result.emplace_back(Material{field_of(where)});
      material.name = name;
      if (fields.contains("diffusivity"))
        material.diffusivity = diffusivity_of(fields["diffusivity"]);
      for_each_coefficient(reader_of(fields), material);
    }
    return result;
  }

  std::vector<Solid> solids_of(const py::list &solids)
  {
    std::vector<Solid> result;
    for (const py::handle entry : solids)
      result.push_back(solid_of(entry));
    return result;
  }

  void define_description(py::module_ &module)
  {
    py::list types;
    for (const WallTypeEntry &entry : wall_types)
      types.append(py::make_tuple(entry.name, static_cast<int>(entry.type), entry.suits_parts));
    module.attr("wall_types") = types;

    // The table of fields, as the owner and the meaning by keyword.
    const auto add_to = [](const py::dict &rows)
    {
      return [rows](const FieldEntry &entry)
      {
        constexpr std::array owners = {"box",  "direction", "material", "surface",
                                       "wall", "patch",     "solid"};
        rows[entry.keyword] =
          py::make_tuple(owners.at(static_cast<int>(entry.owner)), entry.meaning);
      };
    };
    const py::dict loads, coefficients;
    for_each_load(add_to(loads));
    for_each_boundary_value(add_to(loads));
    for_each_coefficient(add_to(coefficients));
    module.attr("loads") = loads;
    module.attr("coefficients") = coefficients;

    py::enum_<ScalarField::Holds>(module, "Holds")
      .value("per_cell", ScalarField::Holds::per_cell)
      .value("per_node", ScalarField::Holds::per_node)
      .value("before_move", ScalarField::Holds::before_move);

    // They borrow their fields, so they keep them alive.
    using py::keep_alive;
    using Exact = SchwarzMG::Shape;
    py::class_<Exact>(module, "Shape")
      .def(py::init([](const py::handle level_set) { return Exact(field_of(level_set)); }),
           keep_alive<1, 2>())
      .def(py::init(
        [](const int kind, std::vector<double> numbers, std::string path)
        {
          return Exact(Exact::Primitive{static_cast<Exact::Primitive::Kind>(kind),
                                        std::move(numbers), std::move(path)});
        }))
      .def(
        "__invert__", [](const Exact &self) { return ~self; }, keep_alive<0, 1>())
      .def(
        "__and__", [](const Exact &self, const Exact &other) { return self & other; },
        keep_alive<0, 1>(), keep_alive<0, 2>())
      .def(
        "__or__", [](const Exact &self, const Exact &other) { return self | other; },
        keep_alive<0, 1>(), keep_alive<0, 2>());
    py::class_<ArrayProblem>(module, "Problem").def(py::init(&make_problem), keep_alive<1, 3>());
    py::class_<ArrayLoads>(module, "Loads")
      .def(py::init(&make_loads), keep_alive<1, 2>(), keep_alive<1, 3>());
  }

  void define_refusal(py::module_ &module)
  {
    static const py::handle type =
      py::exception<InvalidInput>(module, "InvalidInput", PyExc_ValueError).release();
    py::register_local_exception_translator(
      [](std::exception_ptr thrown)
      {
        try
        {
          std::rethrow_exception(std::move(thrown));
        }
        catch (const InvalidInput &refusal)
        {
          const auto name =
            refusal.argument() ? std::optional(keyword_of(*refusal.argument())) : std::nullopt;
          PyErr_SetObject(type.ptr(), py::make_tuple(refusal.what(), name).ptr());
        }
      });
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
    py::list changes;
    for (const Change &change : report.changes)
      changes.append(py::dict("iteration"_a = change.iteration,
                              "to"_a = name_of(remedy_names, change.to),
                              "reason"_a = change.reason));
    return py::dict(
      "converged"_a = report.converged(), "outcome"_a = name_of(outcome_names, report.outcome),
      "iterations"_a = report.n_iterations(), "check_cycles"_a = report.n_check_cycles,
      "residuals"_a = report.residuals, "rate"_a = report.rate(),
      "error_estimate"_a = report.error_estimate, "source_shift"_a = report.source_shift,
      "seconds"_a = report.seconds, "warnings"_a = report.warnings,
      "method"_a = name_of(method_names, choices.method), "changes"_a = changes,
      "wall_steps"_a = report.n_wall_steps);
  }
} // namespace SchwarzMG::internal::python
