#pragma once

#include "discretization/basis.h"
#include "kernels/stiffness_sweep.h"

namespace SchwarzMG::internal
{
  struct TermScales
  {
    double cell = 1;
    std::array<double, 2> faces = {1, 1};
  };

  /**
   * The 1D discretization of a whole axis: the diagonal mass matrix M and the stiffness matrix L
   * with its face terms. Node c * n + i is node i of cell c, and face f lies below cell f.
   */
  struct Axis
  {
    ReferenceCell reference;
    std::vector<double> widths;
    std::array<Wall, 2> walls;
    double penalty_factor;

    Index n_cells() const { return length(widths); }
    Index n_nodes() const { return n_cells() * reference.n; }
    bool is_periodic() const { return walls[0].type == WallType::periodic; }
    bool is_wall(const Index face) const
    {
      return !is_periodic() && (face == 0 || face == n_cells());
    }

    /// Whether L maps a constant to zero.
    bool is_singular() const;

    FaceFactors<double> face(Index f) const;

    double mass(const Index node) const
    {
      return widths[node / reference.n] / 2 * reference.rule.weights[node % reference.n];
    }

    /// One entry of L, with the terms of the row's cell and of its two faces scaled by `scales`.
    double stiffness(Index row, Index column, const TermScales &scales = {}) const;

    /// What g = 1 on a wall adds to the right-hand side at node `i` of the cell next to it.
    double wall_lift(int side, Index i) const;
  };
} // namespace SchwarzMG::internal
