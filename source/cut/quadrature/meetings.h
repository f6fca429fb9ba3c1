#pragma once

#include "cut/shapes/polynomial.h"

#include <optional>

// Where two surfaces meet, an integral across them has a kink. These functions find its place.
namespace SchwarzMG::internal
{
  /**
   * g on the surface f = 0, as a function of the coordinates other than `d`. It is 0 below the edge
   * in which both surfaces meet. f must be monotone in `d`. Empty if its surface, continued beyond
   * the box, is no graph that a polynomial follows.
   */
  std::optional<Polynomial> meeting(const Polynomial &f, const Polynomial &g, int d);

  /**
   * For two curves in the plane of the axes `across` and `d`: the coordinates `across` at which
   * they cross. f must be monotone in `d`.
   */
  std::vector<double> crossings(const Polynomial &f, const Polynomial &g, int d, int across);

  /// The range of g on that surface, if it is such a graph.
  std::optional<Interval> range_on_surface(const Polynomial &f, const Polynomial &g, int d);
} // namespace SchwarzMG::internal
