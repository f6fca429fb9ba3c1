#pragma once

#include "mesh/grid.h"

#include <cmath>

namespace SchwarzMG::internal
{
  inline double dot(const Position &a, const Position &b)
  {
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
  }

  inline double norm(const Position &a)
  {
    return std::sqrt(dot(a, a));
  }

  /// a + factor * b
  inline Position moved(const Position &a, const double factor, const Position &b)
  {
    return {a[0] + factor * b[0], a[1] + factor * b[1], a[2] + factor * b[2]};
  }

  inline Position cross(const Position &a, const Position &b)
  {
    return {a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]};
  }
} // namespace SchwarzMG::internal
