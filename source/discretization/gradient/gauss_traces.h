#pragma once

#include "discretization/gradient/line_tiles.h"

namespace SchwarzMG::internal
{
  /**
   * What a side adds to {F} besides its share of the extrapolated F / ν. Gauss nodes need two such
   * terms, and both vanish at the order of the scheme:
   *
   * The penalty covers the lifting of a jump only up to the degree P - 1. So on a cell that is much
   * thinner than its neighbour, lies on the axis or meets a piece, the part of degree P is damped,
   * until a projection cannot amplify.
   *
   * Where ν varies along a line, a uniform F would lose its value. The second term restores it.
   */
  struct TraceCorrection
  {
    std::vector<double> pattern; ///< [node]

    /// What multiplies Σ pattern F / ν, as [side][cell][line].
    std::array<std::vector<double>, 2> factors = {};
  };

  /// Those that are not 0 throughout. `shares` are as in LiftingTerms.
  std::vector<TraceCorrection>
  trace_corrections(const LineTiles &tiles, const std::optional<Coefficients<double>> &coefficients,
                    const Field<double> *nodal_nu, const FaceValues &shares);
} // namespace SchwarzMG::internal
