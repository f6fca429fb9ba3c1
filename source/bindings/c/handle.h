#pragma once

#include "arrays/agreement.h"
#include "bindings/c/arguments.h"

#include <schwarzmg/solvers/array_solver.h>

struct schwarzmg_solver
{
  std::unique_ptr<SchwarzMG::internal::Communicator> ranks;
  SchwarzMG::ArraySolver solver;
  int dimension, n_solids, n_patches;
  bool has_material_shapes = false;
  std::vector<double> b = {};

  /// The room for the pieces of an array.
  struct Room
  {
    double *values;
    std::ptrdiff_t size;
    bool is_before_move = false;
  };
  std::map<const double *, Room> pieces = {}; ///< By the start of their nodal array.
};

// The arguments of a call on a solver. What is `agreed` is refused on all ranks at once.
namespace SchwarzMG::internal::c
{
  template <typename Task>
  auto agreed(const schwarzmg_solver *solver, const Task &task)
  {
    return internal::agreed(*required(solver, "solver").ranks, task);
  }

  template <typename T>
  T &agreed_target(const schwarzmg_solver *solver, T *target, const std::string &name)
  {
    return *agreed(solver, [&] { return &required(target, name); });
  }

  Index n_piece_values(const schwarzmg_solver &solver);

  /// These give each array the pieces that are attached to it.
  ScalarField with_pieces(const schwarzmg_solver &solver, ScalarField field);
  Diffusivity with_pieces(const schwarzmg_solver &solver, Diffusivity nu);

  /// After a call that has changed the pieces.
  void note_move(schwarzmg_solver &solver);

  /// Forgets the pieces from before a move.
  void note_solve(schwarzmg_solver &solver);

  /// It must have its pieces.
  OutputArray agreed_array(const schwarzmg_solver *solver, const schwarzmg_array *array,
                           const std::string &name);

  /// The entry for the part of the boundary that `name` stands for.
  double agreed_entry(const schwarzmg_solver *solver, const std::map<std::string, double> &by_name,
                      const char *name, const std::string &what);

  ArrayLoads agreed_loads(const schwarzmg_solver *solver, const schwarzmg_data *data);

  /// With nothing but the loads.
  schwarzmg_data agreed_data(const schwarzmg_solver *solver, const schwarzmg_loads *loads);

  int agreed_direction(const schwarzmg_solver *solver, int direction);
} // namespace SchwarzMG::internal::c
