#pragma once

#include "solvers/solver_core.h"

namespace SchwarzMG::internal
{
  /// Takes the gradient part out of vector fields. It keeps two work arrays between its calls.
  class Projection
  {
  public:
    /// Where the fields are, per component, and where the pressure and its guess are.
    struct Vectors
    {
      std::vector<Reader> velocity;
      std::vector<Writer> result;
      Writer pressure;
      Reader guess; ///< Empty for zero.
    };

    /**
     * Solves for p with the velocity as the vector source, and writes the velocity less ν Gp. The
     * result may be where the velocity is. If the solve fails, only p is written. Collective.
     */
    Report run(SolverCore &core, const Vectors &vectors, const Loads &loads);

  private:
    Field<double> work, pressure;
  };

  /// Throws InvalidInput unless there is one component per direction. Collective.
  void check_components(const BrickMesh &mesh, std::size_t count, const std::string &name);
} // namespace SchwarzMG::internal
