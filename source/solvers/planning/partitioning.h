#pragma once

#include "discretization/brick_mesh.h"
#include "solvers/problem/description.h"

#include <schwarzmg/solvers/settings.h>

namespace SchwarzMG::internal
{
  // The method guides where the box is cut, and how wide the margins are. Both are collective.

  Partition cut_box(const ProblemDescription &description, const Communicator &communicator,
                    const Settings &settings);

  BrickMesh make_mesh(const ProblemDescription &description, const Communicator &communicator,
                      const Settings &settings);
} // namespace SchwarzMG::internal
