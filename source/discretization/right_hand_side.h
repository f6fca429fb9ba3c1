#pragma once

#include "discretization/diffusivity.h"

namespace SchwarzMG::internal
{
  /// The data of a problem: f, and g on each wall.
  struct Loads
  {
    Sampler source;
    std::array<Sampler, 6> walls;
  };

  /// Whether this rank's brick touches a wall that is not periodic.
  bool touches_wall(const Grid &grid, const Partition &partition, int wall);

  /// The own `points`, projected onto a wall.
  Coordinates points_on_wall(const Grid &grid, Coordinates points, int wall);

  /// b = M f(nodes) plus the wall terms, in the solver's units. `nu` is null if ν is constant.
  void assemble_right_hand_side(const Space &space, const Diffusivity<double> *nu,
                                const Loads &loads, Field<double> &b);
} // namespace SchwarzMG::internal
