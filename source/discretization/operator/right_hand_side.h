#pragma once

#include "discretization/operator/coefficients.h"
#include "discretization/sampling/resolution.h"

namespace SchwarzMG::internal
{
  struct PointLoad
  {
    Position point;
    double strength;
  };

  /// The data of a problem: f, the g of each part of the boundary, and point sources.
  struct Loads
  {
    Sampler source;
    std::vector<Sampler> boundary; ///< A part that is left out has g = 0.
    std::vector<PointLoad> points;
  };

  /**
   * b = M f(nodes) plus the boundary terms and the point sources, in the solver's units. Returns a
   * warning for each function that the nodes do not resolve.
   */
  std::vector<std::string>
  assemble_right_hand_side(const Space &space,
                           const std::optional<Coefficients<double>> &coefficients,
                           const Loads &loads, Scrutiny scrutiny, Field<double> &b);

  /// Adds q v(point) to b for each source. The open cells that touch its point share it equally.
  /// Collective.
  void add_point_sources(const Space &space, const std::vector<PointLoad> &sources,
                         Field<double> &b);
} // namespace SchwarzMG::internal
