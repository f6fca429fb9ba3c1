#pragma once

#include "solvers/solver_core.h"

namespace SchwarzMG::internal
{
  /// The Dirichlet solids, and then the Dirichlet patches and marked parts, by their number in
  /// Boundary::parts.
  std::vector<Index> electrodes(const Boundary &boundary);
  std::vector<std::string> electrode_names(const Boundary &boundary);

  /// Throws InvalidInput if there is none, or if two solids among them overlap. Collective.
  void check_electrodes(const BrickMesh &mesh);

  /// The loads with u = 1 on one part, and all other data 0.
  Loads unit_loads(const BrickMesh &mesh, Index part);

  /// Called with the number of each electrode before its solve. It may give a writer for that u.
  using ElectrodeListener = std::function<Writer(Index electrode)>;

  /// It solves once per electrode, with the solver as it is set up. The first solve starts from
  /// the `guess`, unless that is empty. Collective.
  Capacitance study_capacitance(SolverCore &core, const ElectrodeListener &listener = nullptr,
                                const Reader &guess = nullptr);
} // namespace SchwarzMG::internal
