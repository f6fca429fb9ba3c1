#pragma once

#include "base/matrix.h"

namespace SchwarzMG::internal
{
  /// A quadrature on [-1, 1], exactly symmetric.
  struct Rule
  {
    std::vector<double> points, weights;
  };

  /// It is computed once per thread.
  const Rule &gauss_rule(Index n_points);
  Rule lobatto_rule(Index n_points);

  /// The Lagrange polynomials on `nodes`, or their first derivative, as [point][polynomial].
  Matrix lagrange(const std::vector<double> &nodes, const std::vector<double> &points,
                  int derivative = 0);
} // namespace SchwarzMG::internal
