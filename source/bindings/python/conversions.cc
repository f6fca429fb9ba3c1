#include "bindings/python/conversions.h"

#include "bindings/python/interpreter.h"
#include "discretization/boundary/wall_types.h"
#include "input/solver_input.h"

namespace SchwarzMG::internal::python
{
  namespace
  {
    constexpr py::ssize_t entry_bytes = sizeof(double);

    std::vector<ScalarField> fields_of(const py::handle list)
    {
      std::vector<ScalarField> fields;
      for (const py::handle entry : list)
        fields.push_back(field_of(entry));
      return fields;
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

    Condition condition_of(const int type, const py::handle alpha)
    {
      return {static_cast<WallType>(type), field_of(alpha)};
    }

    const Names<Argument> argument_names = {{Argument::walls, "walls"},
                                            {Argument::robin_coefficient, "robin_coefficient"},
                                            {Argument::solids, "solids"},
                                            {Argument::patches, "patches"},
                                            {Argument::penalty_factor, "penalty_factor"},
                                            {Argument::diffusivity, "diffusivity"},
                                            {Argument::reaction, "reaction"},
                                            {Argument::source, "source"},
                                            {Argument::wall_values, "wall_values"},
                                            {Argument::solid_values, "solid_values"},
                                            {Argument::patch_values, "patch_values"},
                                            {Argument::points, "points"},
                                            {Argument::function, "function"},
                                            {Argument::materials, "materials"},
                                            {Argument::jumps, "jumps"},
                                            {Argument::surface_sources, "surface_sources"},
                                            {Argument::coordinates, "coordinates"},
                                            {Argument::vector_source, "vector_source"},
                                            {Argument::mean_gradient, "mean_gradient"},
                                            {Argument::velocity, "velocity"}};

    ArrayProblem make_problem(const std::vector<std::vector<double>> &edges,
                              const py::list &diffusivity, const py::handle reaction,
                              const py::list &materials, const double penalty_factor,
                              const std::optional<std::pair<Extents, Extents>> &brick)
    {
      ArrayProblem problem{edges, {}, diffusivity_of(diffusivity), field_of(reaction)};
      problem.materials = materials_of(materials);
      problem.penalty_factor = penalty_factor;
      if (brick)
        problem.brick = {brick->first, brick->second};
      return problem;
    }

    ArrayLoads make_loads(const py::handle sources, const py::handle walls, const py::handle solids,
                          const py::handle patches, const py::handle points, const py::handle jumps,
                          const py::handle surface_sources, const py::handle vector_source,
                          const std::array<double, 3> &mean_gradient)
    {
      const std::vector<ScalarField> by_material = fields_of(sources);
      ArrayLoads loads{by_material.at(0)};
      loads.material_sources.assign(by_material.begin() + 1, by_material.end());
      const std::vector<ScalarField> wall_values = fields_of(walls);
      std::copy(wall_values.begin(), wall_values.end(), loads.wall_values.begin());
      loads.solid_values = fields_of(solids);
      loads.patch_values = fields_of(patches);
      loads.jumps = fields_of(jumps);
      loads.surface_sources = fields_of(surface_sources);
      loads.vector_source = fields_of(vector_source);
      loads.mean_gradient = mean_gradient;
      loads.point_source_rows = input_of(points);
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
      const auto [where, nu, reaction] = entry.cast<std::tuple<py::handle, py::list, py::handle>>();
      Material &material = result.emplace_back(Material{field_of(where)});
      if (!nu.empty())
        material.diffusivity = diffusivity_of(nu);
      if (!reaction.is_none())
        material.reaction = field_of(reaction);
    }
    return result;
  }

  std::vector<Solid> solids_of(const py::list &solids)
  {
    std::vector<Solid> result;
    for (const py::handle entry : solids)
    {
      const auto [where, type, alpha] = entry.cast<std::tuple<py::handle, int, py::handle>>();
      result.push_back({field_of(where), condition_of(type, alpha)});
    }
    return result;
  }

  void define_description(py::module_ &module)
  {
    py::list types;
    for (const WallTypeEntry &entry : wall_types)
      types.append(py::make_tuple(entry.name, static_cast<int>(entry.type), entry.suits_parts));
    module.attr("wall_types") = types;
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
      .def(
        "__invert__", [](const Exact &self) { return ~self; }, keep_alive<0, 1>())
      .def(
        "__and__", [](const Exact &self, const Exact &other) { return self & other; },
        keep_alive<0, 1>(), keep_alive<0, 2>())
      .def(
        "__or__", [](const Exact &self, const Exact &other) { return self | other; },
        keep_alive<0, 1>(), keep_alive<0, 2>());
    py::class_<ArrayProblem>(module, "Problem")
      .def(py::init(&make_problem), keep_alive<1, 3>(), keep_alive<1, 4>(), keep_alive<1, 5>())
      .def(
        "set_wall",
        [](ArrayProblem &self, const std::size_t wall, const int type, const py::handle alpha)
        {
          self.walls.at(wall).type = static_cast<WallType>(type);
          self.robin_coefficients.at(wall) = field_of(alpha);
        },
        keep_alive<1, 4>())
      .def(
        "set_solids",
        [](ArrayProblem &self, const py::list &solids) { self.solids = solids_of(solids); },
        keep_alive<1, 2>())
      .def(
        "add_patch",
        [](ArrayProblem &self, const unsigned int wall, const py::handle where, const int type,
           const py::handle alpha) {
          self.patches.push_back({wall, field_of(where), condition_of(type, alpha)});
        },
        keep_alive<1, 3>(), keep_alive<1, 5>())
      .def("make_axisymmetric",
           [](ArrayProblem &self) { self.coordinates = CoordinateSystem::axisymmetric; })
      .def("patch_walls",
           [](const ArrayProblem &self)
           {
             py::list walls;
             for (const Patch &patch : self.patches)
               walls.append(patch.wall);
             return walls;
           });
    py::class_<ArrayLoads>(module, "Loads")
      .def(py::init(&make_loads), keep_alive<1, 2>(), keep_alive<1, 3>(), keep_alive<1, 4>(),
           keep_alive<1, 5>(), keep_alive<1, 6>(), keep_alive<1, 7>(), keep_alive<1, 8>(),
           keep_alive<1, 9>());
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
          const auto name = refusal.argument()
                              ? std::optional(name_of(argument_names, *refusal.argument()))
                              : std::nullopt;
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
