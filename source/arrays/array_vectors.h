#pragma once

#include "discretization/brick_mesh.h"
#include "solvers/vector_store.h"

#include <schwarzmg/base/arrays.h>

namespace SchwarzMG::internal
{
  /// What an array stands for, which matters on the pieces of cut cells.
  enum class Role
  {
    function, ///< If it lacks them, a cut cell counts as its polynomial.
    solution, ///< It must carry them,
    load      ///< and so must this.
  };

  // A caller's nodal array as a vector of the solver. Both check its shape on all ranks.

  Reader array_reader(const BrickMesh &mesh, const InputArray &array, Role role,
                      const std::string &name);
  Writer array_writer(const BrickMesh &mesh, const OutputArray &array, Role role,
                      const std::string &name);

  /// Throws InvalidInput if a projection would write one array twice, or before it has read it.
  void check_apart(const std::vector<OutputArray> &result, const OutputArray &p,
                   const std::vector<InputArray> &velocity);
} // namespace SchwarzMG::internal
