#pragma once

#include <schwarzmg/discretization/problem.h>

namespace SchwarzMG::internal
{
  /// What the fronts need to know of a kind of wall. What it does is in face_terms.h.
  struct WallTypeEntry
  {
    WallType type;
    const char *name;
    bool suits_parts; ///< Whether a solid or a patch may have it.
  };

  /// The parameters, Python, C and the checks all take their lists from this one.
  constexpr std::array<WallTypeEntry, 5> wall_types = {{{WallType::periodic, "periodic", false},
                                                        {WallType::dirichlet, "Dirichlet", true},
                                                        {WallType::neumann, "Neumann", true},
                                                        {WallType::robin, "Robin", true},
                                                        {WallType::open, "open", false}}};
} // namespace SchwarzMG::internal
