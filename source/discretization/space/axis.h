#pragma once

#include "discretization/space/penalty_form.h"
#include "kernels/sweeps/face_factors.h"

#include <algorithm>
#include <optional>

namespace SchwarzMG::internal
{
  /// The coefficients of a cell and of its lower and upper face.
  struct TermScales
  {
    double cell = 1;
    std::array<FaceTerms, 2> faces = {};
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

    /// For a medium in layers across this axis. The matrices then hold its ν, and L holds λ too.
    struct Layers
    {
      std::vector<double> nu;       ///< [node]
      std::vector<FaceTerms> faces; ///< [face]
      double reaction = 0;
    };
    std::optional<Layers> layers = std::nullopt;

    /// If the axis is a radius, the Grid::weight() of each face. M and L then hold that weight, but
    /// the terms and the factors of a face do not.
    std::vector<double> radii = {};
    double least_weight = 0; ///< Of a node.

    bool is_radial() const { return !radii.empty(); }
    double face_weight(const Index f) const { return is_radial() ? radii[f] : 1.; }

    /// That of a node. On the finest level, a GLL node on the axis of revolution has none.
    double weight(const Index node) const
    {
      if (!is_radial())
        return 1;
      const double xi = reference.rule.points[node % reference.n];
      const Index cell = node / reference.n;
      return std::max(((1 - xi) * radii[cell] + (1 + xi) * radii[cell + 1]) / 2, least_weight);
    }

    /// The same for the mass of a fit, which must be positive.
    double positive_weight(const Index node) const
    {
      constexpr double least_share = 1e-10; // It shows only in cells flatter than 1 : 10⁵.
      return std::max(weight(node), least_share * weight(1));
    }

    Index n_cells() const { return length(widths); }
    Index n_nodes() const { return n_cells() * reference.n; }
    bool is_periodic() const { return walls[0].type == WallType::periodic; }
    bool is_wall(const Index face) const
    {
      return !is_periodic() && (face == 0 || face == n_cells());
    }

    /// Whether it is one cell that is its own neighbour.
    bool meets_itself() const { return is_periodic() && n_cells() == 1; }

    /// The width of a cell that may lie beyond the ends. At a wall it is a mirror image.
    double width_near(const Index cell) const
    {
      return widths[is_periodic() ? wrap(cell, n_cells())
                                  : std::clamp<Index>(cell, 0, n_cells() - 1)];
    }

    /// Whether L maps a constant to zero.
    bool is_singular() const;

    /// μ between two cells of this width.
    double penalty(const double width) const
    {
      return penalty_factor * reference.n * (reference.n - 1) / (2 * width);
    }

    /// μ between cells of these widths.
    double penalty(const double below, const double above) const
    {
      return (penalty(below) + penalty(above)) / 2;
    }

    /// μ on a face.
    double face_penalty(const Index f) const { return penalty(width_near(f - 1), width_near(f)); }

    /// That of a node's polynomial on a face.
    FaceTrace trace(Index f, Index node) const;

    /// The factors of a face for FaceTerms{1, 0}. Beyond a wall lies the last cell's mirror image.
    FaceFactors<double> inner_face(Index f) const;

    /// The terms of a face: those of the layers, or for ν = 1 and the walls of this axis.
    FaceTerms terms(Index f) const;

    /// The factors of a face with those terms.
    FaceFactors<double> face(Index f) const;

    double mass(const Index node) const { return weight(node) * plain_mass(node); }
    double plain_mass(const Index node) const
    {
      return widths[node / reference.n] / 2 * reference.rule.weights[node % reference.n];
    }

    double nu(const Index node) const { return layers ? layers->nu[node] : 1.; }

    /// One entry of L.
    double stiffness(Index row, Index column) const;

    /// The same with other coefficients in the row's cell and on its two faces.
    double stiffness(Index row, Index column, const TermScales &scales) const;
  };
} // namespace SchwarzMG::internal
