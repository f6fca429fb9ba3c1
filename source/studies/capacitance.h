#pragma once

#include "solvers/solver_core.h"

namespace SchwarzMG::internal
{
  /// The Dirichlet solids, and then the Dirichlet patches and marked parts, by their number in
  /// Boundary::parts.
  std::vector<Index> electrodes(const Boundary &boundary);
  std::vector<std::string> electrode_names(const Boundary &boundary);

  /// Throws InvalidInput if there is none.
  void check_electrodes(const Boundary &boundary);

  /// The loads with u = 1 on one part, and all other data 0.
  Loads unit_loads(const BrickMesh &mesh, Index part);

  /// Called with the number of each electrode before its solve. It may give a writer for that u.
  using ElectrodeListener = std::function<Writer(Index electrode)>;

  /// It solves once per electrode, with the solver as it is set up. Collective.
  Capacitance study_capacitance(SolverCore &core, const ElectrodeListener &listener = nullptr);
} // namespace SchwarzMG::internal
