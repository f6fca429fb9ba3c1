// The compiled layer of the Python package. _core.pyi has its signatures.

#include "base/call_guard.h"
#include "base/mpi_start.h"
#include "base/text.h"
#include "bindings/python/conversions.h"
#include "bindings/python/interpreter.h"

namespace SchwarzMG::internal::python
{
  namespace
  {
    std::unique_ptr<Communicator> make_ranks(const std::optional<MPI_Fint> handle)
    {
      if (!handle)
        return std::make_unique<Communicator>(MPI_COMM_SELF);
      const Away away;
      need_mpi();
      MPI_Comm parent = MPI_Comm_f2c(*handle);
      if (parent == MPI_COMM_NULL)
        throw InvalidInput("comm is COMM_NULL.");
      return std::make_unique<Communicator>(parent);
    }

    /// pybind11 before 2.12 misreads the types of NumPy 2's arrays.
    void check_numpy_version()
    {
      const auto version = py::module_::import("numpy").attr("__version__").cast<std::string>();
      if (PYBIND11_VERSION_HEX < 0x020C0000 && std::stoi(version) >= 2)
        throw py::import_error(text("schwarzmg was built with pybind11 ", PYBIND11_VERSION_MAJOR,
                                    ".", PYBIND11_VERSION_MINOR, ", which cannot work with NumPy ",
                                    version,
                                    ". Use NumPy 1, or build again with pybind11 2.12 or later."));
    }

    void raise_signals(const Communicator &ranks)
    {
      std::optional<py::error_already_set> error;
      if (const Back back; PyErr_CheckSignals() != 0)
        error.emplace();
      if (ranks.max(error ? 1 : 0) == 0)
        return;
      if (error)
        throw py::error_already_set(std::move(*error));
      const Back back;
      PyErr_SetNone(PyExc_KeyboardInterrupt);
      throw py::error_already_set();
    }

    /// Calls a member of the solver with the interpreter free for other threads.
    template <typename Member, typename... Arguments>
    auto unlocked(ArraySolver &solver, const Member member, const Arguments &...arguments)
    {
      const Away away;
      return (solver.*member)(arguments...);
    }

    std::unique_ptr<ArraySolver>
    make_solver(const Communicator &ranks, const ArrayProblem &problem, const unsigned int degree,
                const int basis,
                const std::map<std::string, std::pair<std::string, std::string>> &values)
    {
      const Element element{degree, static_cast<Basis>(basis)};
      const Away away;
      Settings settings;
      ranks.collectively([&] { settings = settings_of(values); });
      settings.monitor = [&ranks](unsigned int, double) { raise_signals(ranks); };
      return std::make_unique<ArraySolver>(problem, element, ranks.handle(), settings);
    }

    template <auto member>
    void from_array_to_array(ArraySolver &solver, const py::handle result,
                             const py::handle argument)
    {
      unlocked(solver, member, output_of(result), input_of(argument));
    }

    void project(ArraySolver &solver, const py::list &result, const py::handle p,
                 const py::list &velocity, const ArrayLoads &loads)
    {
      std::vector<OutputArray> outputs;
      std::vector<InputArray> inputs;
      for (const py::handle component : result)
        outputs.push_back(output_of(component));
      for (const py::handle component : velocity)
        inputs.push_back(input_of(component));
      const OutputArray pressure = output_of(p);
      const Away away;
      solver.project(outputs, pressure, inputs, loads);
    }

    void define_solver(py::module_ &module)
    {
      using Self = ArraySolver;
      py::class_<Self>(module, "Solver")
        .def(py::init(&make_solver), py::keep_alive<1, 2>())
        .def("brick", [](const Self &self)
             { return std::pair(self.brick().first_cell, self.brick().n_cells); })
        .def("points", &Self::points)
        .def("cut_cells",
             [](const Self &self)
             {
               const Self::CutCells cut = self.cut_cells();
               const py::ssize_t n_pieces = length(cut.cells),
                                 n_values = static_cast<py::ssize_t>(cut.values_per_piece);
               py::array_t<std::ptrdiff_t> cells({n_pieces, py::ssize_t(3)});
               py::array_t<double> points({n_pieces, n_values, py::ssize_t(3)});
               std::ptrdiff_t *index = cells.mutable_data();
               double *coordinate = points.mutable_data();
               for (const Extents &cell : cut.cells)
                 index = std::copy(cell.begin(), cell.end(), index);
               for (const std::array<double, 3> &point : cut.points)
                 coordinate = std::copy(point.begin(), point.end(), coordinate);
               py::array_t<bool> is_solid(length(cut.solid_nodes));
               std::copy(cut.solid_nodes.begin(), cut.solid_nodes.end(), is_solid.mutable_data());
               return py::make_tuple(cut.n_on_all_ranks, cells, points, is_solid);
             })
        .def("largest_surface_gradients", [](Self &self, const py::handle u)
             { return unlocked(self, &Self::largest_surface_gradients, input_of(u)); })
        .def("n_floating_regions", &Self::n_floating_regions)
        .def("material_volumes", &Self::material_volumes)
        .def("take_warnings", &Self::take_warnings)
        .def("keep_solutions", &Self::keep_solutions, py::call_guard<Away>())
        .def("report",
             [](const Self &self) { return report_as_dict(self.last_report(), self.choices()); })
        .def("assemble", [](Self &self, const py::handle b, const ArrayLoads &loads)
             { unlocked(self, &Self::assemble_right_hand_side, output_of(b), loads); })
        .def("interpolate", [](Self &self, const py::handle u, const py::handle field)
             { unlocked(self, &Self::interpolate, output_of(u), field_of(field)); })
        .def("set_diffusivity", [](Self &self, const py::list &fields)
             { unlocked(self, &Self::set_diffusivity, diffusivity_of(fields)); })
        .def("set_reaction", [](Self &self, const py::handle field)
             { unlocked(self, &Self::set_reaction, field_of(field)); })
        .def("set_materials", [](Self &self, const py::list &materials)
             { unlocked(self, &Self::set_materials, materials_of(materials)); })
        .def("set_solids", [](Self &self, const py::list &solids)
             { unlocked(self, &Self::set_solids, solids_of(solids)); })
        .def("solve", &from_array_to_array<&Self::solve>)
        .def("capacitance", [](Self &self) { return unlocked(self, &Self::capacitance).matrix; })
        .def("project", &project)
        .def("effective_diffusivity",
             [](Self &self, const int kind)
             {
               const EffectiveDiffusivity study =
                 unlocked(self, &Self::effective_diffusivity, static_cast<CellProblem>(kind));
               return std::tuple(study.matrix, study.porosity, study.tortuosity);
             })
        .def("mean_flux", [](Self &self, const py::handle u, const ArrayLoads &loads)
             { return unlocked(self, &Self::mean_flux, input_of(u), loads); })
        .def("electrodes", &Self::electrodes)
        .def("apply_system", &from_array_to_array<&Self::apply_system>)
        .def("apply_preconditioner", &from_array_to_array<&Self::apply_preconditioner>)
        .def("derivative",
             [](Self &self, const py::handle result, const py::handle u, const unsigned int d)
             { unlocked(self, &Self::derivative, output_of(result), input_of(u), d); })
        .def("integral", [](Self &self, const py::handle u)
             { return unlocked(self, &Self::integral, input_of(u)); })
        .def("reaction_energy", [](Self &self, const py::handle u)
             { return unlocked(self, &Self::reaction_energy, input_of(u)); })
        .def("fluxes",
             [](Self &self, const py::handle u, const ArrayLoads *loads)
             {
               const InputArray values = input_of(u);
               const Away away;
               return loads != nullptr ? self.fluxes(values, *loads) : self.fluxes(values);
             })
        .def("write_vtu", [](Self &self, const py::handle u, const std::string &directory)
             { unlocked(self, &Self::write_vtu, input_of(u), directory); })
        .def("write_hdf5", [](Self &self, const py::handle u, const std::string &directory)
             { unlocked(self, &Self::write_hdf5, input_of(u), directory); })
        .def("evaluate",
             [](Self &self, const py::handle result, const py::handle u, const py::handle points,
                const bool of_gradient)
             {
               std::array<std::optional<OutputArray>, 2> results;
               results[of_gradient ? 1 : 0] = output_of(result);
               unlocked(self, &Self::evaluate_into, results[0], results[1], input_of(u),
                        input_of(points));
             });
    }
  } // namespace

  PYBIND11_MODULE(_core, module)
  {
    check_numpy_version();
    allow_starting_mpi();
    Py_AtExit(end_own_mpi);
    py::module_::import("atexit").attr("register")(py::cpp_function(stop_other_threads));

    module.attr("version") = SCHWARZMG_VERSION;
    module.attr("nested_call_refusal") = nested_call_refusal;
    module.attr("interrupted") = Interruption::message;
    module.def("raise_signal_error", raise_signal_error);
    module.def("mpi_allows_threads", mpi_allows_threads);
    define_refusal(module);
    py::register_exception<ResourceError>(module, "ResourceError", PyExc_OSError);
    py::register_exception<SolveFailed>(module, "SolveFailed", PyExc_RuntimeError);

    py::class_<Communicator>(module, "Ranks")
      .def(py::init(&make_ranks))
      .def("share", [](const Communicator &ranks) { return std::pair(ranks.rank(), ranks.size()); })
      .def("gather", &Communicator::gather, py::call_guard<Away>())
      .def(
        "agree",
        [](const Communicator &ranks, const std::string &error)
        {
          std::optional<Away> away; // Another thread may have to serve the ranks that it waits for.
          if (ranks.size() > 1)
            away.emplace();
          ranks.collectively(
            [&]
            {
              if (!error.empty())
                throw InvalidInput(error);
            });
        });
    define_description(module);
    define_solver(module);
  }
} // namespace SchwarzMG::internal::python
