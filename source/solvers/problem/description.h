#pragma once

#include "discretization/boundary/boundary.h"

namespace SchwarzMG::internal
{
  /// A scalar ν, and what replaces it for the flux in single directions.
  struct DiffusivitySamplers
  {
    Sampler scalar;
    std::array<std::optional<Sampler>, 3> directional = {};

    const Sampler &operator[](const int d) const
    {
      return directional[d] ? *directional[d] : scalar;
    }
  };

  /// A problem with its dimension as a run-time value, as every front hands it to the Engine.
  struct Description
  {
    Grid grid;
    Element element;
    std::array<Wall, 6> walls;
    double penalty_factor;
    Sampler reaction;
    DiffusivitySamplers diffusivity;
    Geometry geometry = {};

    /// Set if the caller has cut the box. Else the bricks are balanced by open cells, if
    /// `may_balance`.
    std::optional<Cuts> cuts = std::nullopt;
    bool may_balance = true;
  };
} // namespace SchwarzMG::internal
