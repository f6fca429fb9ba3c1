#pragma once

#include "solvers/problem/sampled_field.h"

namespace SchwarzMG::internal
{
  /**
   * A warning if a function for ν jumps inside a cell. It looks between the two neighbouring nodes
   * whose values differ most, where a steep but smooth function levels out under bisection.
   * Collective.
   */
  std::vector<std::string> hidden_jump_warnings(const BrickMesh &mesh,
                                                const DiffusivitySamplers &given,
                                                const std::array<SampledField, 3> &sampled);
} // namespace SchwarzMG::internal
