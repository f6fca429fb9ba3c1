#pragma once

#include "cut/shapes/polynomial.h"

namespace SchwarzMG::internal
{
  /// The extrema of a Chebyshev polynomial, rising from -1 to 1. One point is 0.
  const std::vector<double> &chebyshev_points(Index count);

  struct PolynomialFit
  {
    Polynomial polynomial;

    /// About the largest difference from the function that was sampled.
    double error;
  };

  /// The interpolant of values [z][y][x] at chebyshev_points(), without its terms up to `noise`.
  PolynomialFit fit_polynomial(const Index3 &sampled, std::vector<double> values, double noise);

  /// The same for the values of a polynomial at other `nodes`, in each direction that has several.
  Polynomial interpolate_polynomial(const Index3 &sampled, std::vector<double> values,
                                    const std::vector<double> &nodes, double noise);
} // namespace SchwarzMG::internal
