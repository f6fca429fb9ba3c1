#pragma once

#include "base/profile.h"

#include <schwarzmg/solvers/solver.h>

namespace SchwarzMG::internal
{
  /// What the program reads from a Solver without it becoming public interface.
  struct SolverAccess
  {
    template <int dim>
    static const Profile &profile(const Solver<dim> &solver);

    /// Frees all but the mesh and the DoFHandler. Only dof_handler() may be called afterwards.
    template <int dim>
    static void release_work_arrays(Solver<dim> &solver);
  };
} // namespace SchwarzMG::internal
