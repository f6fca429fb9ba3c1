#pragma once

#include "solvers/planning/plan.h"
#include "solvers/problem/fine_operator.h"

namespace SchwarzMG::internal
{
  /// What decides how much memory a problem takes. The sizes may be too large for an Index. What
  /// only a set-up shows is at its least until complete_with() is called.
  struct ProblemSize
  {
    int dim;
    std::array<double, 3> n_cells;
    unsigned int degree;
    int n_ranks;
    std::array<bool, 3> is_uniform_and_periodic;
    bool has_open_walls = false;
    bool is_separable = true;

    Method method = Method::automatic;
    CoarseSolver coarse_solver = CoarseSolver::automatic;
    bool is_mixed = true;
    bool iterates_in_float = true;
    bool has_bare_coarse_cycle = true;
    bool has_vertices = true; ///< Whether AMG has those, and not the whole twin.
    bool has_jacobi_at_degree_2 = true;
    Index n_column_axes = 0;

    double domain_share = 0, share_in_use = 1; ///< Of the cells, and of their rows.
    double fitted_share = 0, steep_share = 0;
    double vertices_per_cell = 1;
    double n_nodal_nu = 0;     ///< The fields of ν that are not stored per cell.
    double n_other_fields = 0; ///< In double on the finest level, such as a variable λ.
    double bytes_of_pieces = 0;

    double n_all_cells() const { return n_cells[0] * n_cells[1] * n_cells[2]; }
    double n_unknowns() const;

    /// Those of a field of this degree.
    double n_entries(unsigned int of_degree) const;

    /// Collective.
    void complete_with(const FineOperator &fine, const Plan &plan);
  };

  /// Bytes on all ranks together.
  struct MemoryNeed
  {
    double of_operator; ///< With the mesh.
    double of_vectors;  ///< The three of the solver.
    double of_method;
    double of_gradient; ///< Which fluxes and vector sources need.
  };

  MemoryNeed estimate_memory(const ProblemSize &size);

  /// A message if the twin of this space is too large for the memory or its indices. Collective.
  std::optional<std::string> twin_obstacle(const Space &space);

  /// A message if the installed deal.II cannot number this many unknowns.
  std::optional<std::string> index_overflow(double n_unknowns);
} // namespace SchwarzMG::internal
