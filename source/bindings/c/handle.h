#pragma once

#include "base/call_guard.h"
#include "base/communicator.h"
#include "bindings/c/arguments.h"

/// An ArraySolver, and the checks of a call's arguments. What they refuse, all ranks refuse.
struct schwarzmg_solver
{
  std::unique_ptr<SchwarzMG::internal::Communicator> ranks;
  SchwarzMG::ArraySolver solver;
  SchwarzMG::internal::c::Arguments arguments;
  bool has_material_shapes = false;
  std::vector<double> b = {};

  template <typename T>
  T &target(T *pointer, const std::string &name) const
  {
    return *ranks->agreed([&] { return &SchwarzMG::internal::c::required(pointer, name); });
  }

  /// The same for a list, which may be null if it has no entries.
  double *room(double *pointer, std::ptrdiff_t count, const std::string &name) const;

  /// An array that must have its pieces.
  SchwarzMG::OutputArray array(const schwarzmg_array *given, const std::string &name) const;

  SchwarzMG::ArrayLoads loads(const schwarzmg_loads *given) const;
  int direction(int given) const;

  /// The entry for the part of the boundary that `name` stands for.
  double entry(const std::map<std::string, double> &by_name, const char *name,
               const std::string &what) const;

  std::ptrdiff_t n_piece_values() const;

  /// Notes the materials that the solver now has.
  void note_materials(const std::vector<SchwarzMG::Material> &list);

  /// Runs a task that solves, and passes on its report and warnings even if it fails.
  void solving(schwarzmg_report *report, const std::function<void()> &task) const;
};

namespace SchwarzMG::internal::c
{
  /// Of this thread: the text of its latest failure or warnings.
  std::string &last_error();

  /// Runs a task, and turns whatever it throws into a status.
  schwarzmg_status guarded(const std::function<void()> &task) noexcept;

  /// The same for a task that is given the solver.
  template <typename Solver, typename Task>
  schwarzmg_status guarded(Solver *solver, const Task &task)
  {
    const auto call = [&] { task(required(solver, "solver")); };
    return guarded(std::cref(call));
  }
} // namespace SchwarzMG::internal::c
