// The compiled layer of the Python package. _core.pyi has its signatures.

#include "base/communicator.h"
#include "base/lone_start.h"
#include "bindings/python/conversions.h"

namespace SchwarzMG::internal::python
{
  namespace
  {
    /// AMG needs MPI even on one rank, so it is started unless the caller has done that.
    void start_mpi()
    {
      int started = 0;
      MPI_Initialized(&started);
      if (started != 0)
        return;
      const LoneStart lone_start;
      int provided = 0;
      MPI_Init_thread(nullptr, nullptr, MPI_THREAD_MULTIPLE, &provided);
      Py_AtExit(
        []
        {
          if (Communicator::mpi_is_running())
            MPI_Finalize();
        });
    }

    std::unique_ptr<Communicator> make_ranks(const std::optional<MPI_Fint> handle)
    {
      start_mpi();
      if (!Communicator::mpi_is_running())
        throw InvalidInput("MPI has been finalized, so no solver can be made.");
      MPI_Comm parent = handle ? MPI_Comm_f2c(*handle) : MPI_COMM_SELF;
      if (parent == MPI_COMM_NULL)
        throw InvalidInput("comm is COMM_NULL.");
      return std::make_unique<Communicator>(parent);
    }

    void raise_signals(const Communicator &ranks)
    {
      const py::gil_scoped_acquire lock;
      const bool is_here = PyErr_CheckSignals() != 0;
      if (ranks.max(is_here ? 1 : 0) == 0)
        return;
      if (!is_here)
        PyErr_SetNone(PyExc_KeyboardInterrupt);
      throw py::error_already_set();
    }

    /// Calls a member of the solver with the interpreter free for other threads.
    template <typename Member, typename... Arguments>
    auto unlocked(ArraySolver &solver, const Member member, const Arguments &...arguments)
    {
      const py::gil_scoped_release release;
      return (solver.*member)(arguments...);
    }

    std::unique_ptr<ArraySolver>
    make_solver(const Communicator &ranks, const ArrayProblem &problem, const unsigned int degree,
                const int basis,
                const std::map<std::string, std::pair<std::string, std::string>> &values)
    {
      const Element element{degree, static_cast<Basis>(basis)};
      Settings settings;
      ranks.collectively([&] { settings = settings_of(values); });
      settings.monitor = [&ranks](unsigned int, double) { raise_signals(ranks); };
      const py::gil_scoped_release release;
      return std::make_unique<ArraySolver>(problem, element, ranks.handle(), settings);
    }

    template <auto member>
    void from_array_to_array(ArraySolver &solver, Array result, const Array &argument)
    {
      unlocked(solver, member, output_of(result), input_of(argument));
    }

    void define_solver(py::module_ &module)
    {
      using Self = ArraySolver;
      py::class_<Self>(module, "Solver")
        .def(py::init(&make_solver), py::keep_alive<1, 2>(), py::keep_alive<1, 3>())
        .def("brick", [](const Self &self)
             { return std::pair(self.brick().first_cell, self.brick().n_cells); })
        .def("points", &Self::points)
        .def("volume", &Self::volume)
        .def("n_floating_regions", &Self::n_floating_regions)
        .def("keep_solutions", &Self::keep_solutions)
        .def("report",
             [](const Self &self) { return report_as_dict(self.last_report(), self.choices()); })
        .def("assemble", [](Self &self, Array b, const ArrayLoads &loads)
             { unlocked(self, &Self::assemble_right_hand_side, output_of(b), loads); })
        .def("interpolate", [](Self &self, Array u, const py::handle field)
             { unlocked(self, &Self::interpolate, output_of(u), field_of(field)); })
        .def("set_diffusivity", [](Self &self, const py::list &fields)
             { unlocked(self, &Self::set_diffusivity, diffusivity_of(fields)); })
        .def("set_reaction", [](Self &self, const py::handle field)
             { unlocked(self, &Self::set_reaction, field_of(field)); })
        .def("solve", &from_array_to_array<&Self::solve>)
        .def("apply_system", &from_array_to_array<&Self::apply_system>)
        .def("apply_preconditioner", &from_array_to_array<&Self::apply_preconditioner>)
        .def("derivative", [](Self &self, Array result, const Array &u, const unsigned int d)
             { unlocked(self, &Self::derivative, output_of(result), input_of(u), d); })
        .def("integral", [](Self &self, const Array &u)
             { return unlocked(self, &Self::integral, input_of(u)); })
        .def("fluxes", [](Self &self, const Array &u, const ArrayLoads &loads)
             { return unlocked(self, &Self::fluxes, input_of(u), loads); })
        .def("write_vtu", [](Self &self, const Array &u, const std::string &directory)
             { unlocked(self, &Self::write_vtu, input_of(u), directory); })
        .def("write_hdf5", [](Self &self, const Array &u, const std::string &directory)
             { unlocked(self, &Self::write_hdf5, input_of(u), directory); })
        .def("evaluate",
             [](Self &self, const Array &u, const std::vector<std::array<double, 3>> &points)
             {
               std::vector<std::array<double, 4>> rows;
               for (const auto &[value, gradient] :
                    unlocked(self, &Self::evaluate, input_of(u), points))
                 rows.push_back({value, gradient[0], gradient[1], gradient[2]});
               return rows;
             });
    }
  } // namespace

  PYBIND11_MODULE(_core, module)
  {
    module.attr("version") = SCHWARZMG_VERSION;
    define_refusal(module);
    py::register_exception<ResourceError>(module, "ResourceError", PyExc_OSError);
    py::register_exception<SolveFailed>(module, "SolveFailed", PyExc_RuntimeError);

    py::class_<Communicator>(module, "Ranks")
      .def(py::init(&make_ranks))
      .def("gather", &Communicator::gather)
      .def("agree",
           [](const Communicator &ranks, const std::string &error)
           {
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
