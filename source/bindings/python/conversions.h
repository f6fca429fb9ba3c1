#pragma once

// Python's objects as the arguments of the ArraySolver. The package has checked their types.

#include <schwarzmg/solvers/array_solver.h>

#include <pybind11/numpy.h>
#include <pybind11/stl.h>

namespace SchwarzMG::internal::python
{
  namespace py = pybind11;

  using Array = py::array_t<double, 0>;

  /// These borrow: the object must outlive the result.
  InputArray input_of(py::handle object);
  OutputArray output_of(py::handle object);

  /// From a float, an array, a pair of an array and what it holds, or a function of the
  /// three lists of coordinates.
  ScalarField field_of(py::handle object);

  /// From a list with one field, or one per direction.
  Diffusivity diffusivity_of(const py::list &fields);

  /// Each is a tuple of its name, where it is, and a dict of its coefficients as lists.
  std::vector<Material> materials_of(const py::list &materials);

  /// Each is a tuple of its name, where it is, its type and its Robin coefficient.
  std::vector<Solid> solids_of(const py::list &solids);

  /// Defines the classes Problem and Loads, which are an ArrayProblem and ArrayLoads, and the
  /// tables of wall types and fields.
  void define_description(py::module_ &module);

  /// Defines InvalidInput. Its arguments are the message and the name of its Argument, or None.
  void define_refusal(py::module_ &module);

  /// From the values of the program's section Solver, by path, each with the keyword that set it.
  Settings settings_of(const std::map<std::string, std::pair<std::string, std::string>> &values);

  py::dict report_as_dict(const Report &report, const Choices &choices);
} // namespace SchwarzMG::internal::python
