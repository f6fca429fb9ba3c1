#pragma once

// The one place that says what a kind of boundary does. The operator, its diagonal, the smoothers,
// the direct solver, the right-hand side and the fluxes all read the numbers that it returns.

#include <schwarzmg/discretization/problem.h>

namespace SchwarzMG::internal
{
  /**
   * At one node, a face adds nu (μ [u][v] - {∂n u}[v] - [u]{∂n v}) + alpha [u][v] to the bilinear
   * form. Beyond a boundary u counts as 0, so this covers every condition.
   */
  struct FaceTerms
  {
    double nu = 1;
    double alpha = 0;

    FaceTerms times(const double weight) const { return {weight * nu, weight * alpha}; }
  };

  struct BoundaryTerms
  {
    FaceTerms matrix;

    /// The datum g adds g (value_load v - slope_load ∂n v) to the right-hand side.
    double value_load;
    double slope_load;
  };

  /**
   * A Robin condition whose α h / ν exceeds this is imposed as u = g / α.
   * That changes u by less than the rounding of α u would.
   */
  constexpr double stiffest_robin = 1e8;

  /**
   * The share of a Dirichlet wall's penalty that a whole cell has towards a piece. No subdomain
   * reaches across that face, so its penalty sets the rate. With a quarter of the margin of
   * stability, a disc at degree 8 takes 13 cycles for 20, and has the same error. Between two
   * pieces, so little would triple the largest error.
   */
  inline double coupling_share(const double penalty_factor)
  {
    constexpr double margin = 0.25;
    return (1 + margin * (penalty_factor - 1)) / penalty_factor;
  }

  /// `own_penalty` is the μ of the domain cell's `width` alone, and `face_penalty` that of the
  /// face.
  inline BoundaryTerms boundary_terms(const WallType type, const double alpha, const double nu,
                                      const double width, const double own_penalty,
                                      const double face_penalty)
  {
    const double penalty = 2 * nu * own_penalty;
    const auto dirichlet = [&](const double u_per_g) -> BoundaryTerms {
      return {{2 * nu, 2 * nu * (own_penalty - face_penalty)}, u_per_g * penalty, u_per_g * nu};
    };
    if (type == WallType::dirichlet)
      return dirichlet(1);
    if (type == WallType::robin && alpha > stiffest_robin * nu / width)
      return dirichlet(1 / alpha);
    return {{0, type == WallType::robin ? alpha : 0}, 1, 0};
  }
} // namespace SchwarzMG::internal
