#pragma once

#include "solvers/solver_core.h"

namespace SchwarzMG::internal
{
  /// The types of the walls while u is driven along direction `d`.
  std::array<WallType, 6> study_walls(CellProblem kind, int d);

  /// The data that drive it: a mean gradient of 1, or u = 1 on the lower wall and 0 on the upper.
  Loads driving_loads(const BrickMesh &mesh, CellProblem kind, int d);

  /// Throws InvalidInput unless the problem has an effective diffusivity of this kind.
  void check_cell_problem(const FineOperator &fine, CellProblem kind);

  /// Called with each direction before its solve. It may give a writer for that u.
  using DirectionListener = std::function<Writer(int d)>;

  /**
   * It solves once per direction, and takes the entries from the energy of the solutions. Walls
   * other than the solver's own get an operator for the while, on the same cells and the same
   * samples of ν. The first solve starts from the `guess`, unless that is empty. Collective.
   */
  EffectiveDiffusivity study_diffusivity(SolverCore &core, CellProblem kind,
                                         const DirectionListener &listener = nullptr,
                                         const Reader &guess = nullptr);
} // namespace SchwarzMG::internal
