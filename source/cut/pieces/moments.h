#pragma once

#include "cut/pieces/legendre_box.h"

namespace SchwarzMG::internal
{
  /// What the weights of a rule mean.
  enum class RuleKind
  {
    volume,

    /// The points lie on the boundary, with the weights (x - centroid)·n dA. For a power of degree
    /// k of x - centroid, their sum is dim + k times the integral over the volume.
    boundary
  };

  /**
   * The means over a piece of all powers of ξ = frame (x - centroid), up to twice the degree of its
   * box. They give all products of its polynomials, at a quarter of the cost per point.
   */
  class PieceMoments
  {
  public:
    PieceMoments(const PointRule &rule, RuleKind kind, const LegendreBox &box,
                 const Position &centroid);

    double volume() const { return its_volume; }
    double mean(const Index3 &powers) const { return means[flatten(powers, shape)]; }

    /**
     * The polynomials that are orthonormal on the piece, in the order of their degree, as [Legendre
     * polynomial][mode]. It is empty if the powers cancel by more than `most_cancellation` in one.
     */
    Block orthonormal_modes(double most_cancellation) const;

  private:
    /// [Legendre polynomial][power of ξ]
    Block powers_in_box() const;

    const LegendreBox &box;
    const Position centroid;
    const Index3 shape;
    std::vector<double> means; ///< [z][y][x]
    double its_volume;
  };
} // namespace SchwarzMG::internal
