#pragma once

#include "kernels/dense/rules.h"

#include <schwarzmg/discretization/problem.h>

#include <vector>

namespace SchwarzMG::internal
{
  Rule quadrature_rule(Basis basis, int n_points);

  /// The 1D basis on [-1, 1].
  struct ReferenceCell
  {
    explicit ReferenceCell(const Element &element);

    Element element;
    Index n; ///< The number of nodes.
    Rule rule;
    Matrix derivative; ///< [node][polynomial]
    Matrix traces;     ///< In the order of StiffnessSweep; see value() and slope().

    /// Polynomial `i` at the lower (0) or upper (1) end.
    double value(const int side, const Index i) const { return traces(1 + side, i); }

    /// Its outward derivative there.
    double slope(const int side, const Index i) const { return traces(3 * side, i); }

    Index3 nodes_per_cell(const int dim) const { return {n, n, dim == 3 ? n : 1}; }
  };
} // namespace SchwarzMG::internal
