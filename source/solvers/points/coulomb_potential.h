#pragma once

#include "discretization/parts/face_data.h"

namespace SchwarzMG::internal
{
  /// A function and its gradient at one point.
  struct PointValue
  {
    double value = 0;
    Position gradient = {};

    void add(const double factor, const PointValue &other)
    {
      value += factor * other.value;
      gradient = moved(gradient, factor, other.gradient);
    }
  };

  /**
   * The G with -∇·(ν∇G) + λG = δ in all space, for a constant diagonal ν and a constant λ.
   *
   * It is that of a point in 3D and of a line in 2D. In axisymmetric coordinates it is that of a
   * ring, or of a point on the axis. No closed form screens a ring, so that needs λ = 0.
   */
  class CoulombPotential
  {
  public:
    /// Within the distance `contact`, a point counts as the centre itself.
    CoulombPotential(const Grid &grid, const Position &nu, double reaction, double contact);

    Position nu;
    double reaction;

    /// Lengths along each axis are multiplied by these, which makes ν the same in all directions.
    Position stretch = {1, 1, 1};

    /// In stretched lengths.
    double distance(const Position &centre, const Position &x) const
    {
      return norm(offset(centre, x));
    }
    bool touches(const Position &centre, const Position &x) const
    {
      return distance(centre, x) <= contact;
    }

    /// At the centre it returns what is left of G without the potential for λ = 0.
    PointValue at(const Position &centre, const Position &x) const;

    /// The sum of those values for many centres, each times its strength.
    double sum_at(const std::vector<Position> &centres, const std::vector<double> &strengths,
                  const Position &x) const;

    /// The same as at(), but G is level within the distance `core` of the centre.
    PointValue levelled(const Position &centre, const Position &x, double core) const;

    /// Adds a multiple of that at many points.
    void add_levelled(const Position &centre, const std::vector<Position> &points, double core,
                      double factor, std::vector<PointValue> &sums) const;

    /// Sets G and ν ∂n G at the points of a face. The flux is exactly 0 on a plane through the
    /// centre.
    void trace(const Position &centre, const FacePoints &face, FaceData &result) const;

    /// The flux through a face of a bounded vector field whose divergence is G (1 + slope·(x -
    /// centre)). A ring takes no slope.
    double integral_within(const Position &centre, const FacePoints &face,
                           const Position &slope) const;

    /// The share of the flux that λ leaves at some distance. In 2D it is about that.
    double screening(const double distance) const
    {
      return (1 + kappa * distance) * std::exp(-kappa * distance);
    }

    CoulombPotential unscreened() const;

  private:
    Position offset(const Position &centre, const Position &x) const
    {
      return {stretch[0] * (x[0] - centre[0]), stretch[1] * (x[1] - centre[1]),
              stretch[2] * (x[2] - centre[2])};
    }

    Position antiderivative(const Position &centre, const Position &x, const Position &slope) const;

    /// Calls `visit(potential, p)` for p up to `count`, with a copy of this one.
    template <typename Visitor>
    void for_each(Index count, const Visitor &visit) const;

    bool is_ring(const Position &centre) const { return is_axisymmetric && centre[0] > 0; }

    bool is_axisymmetric, is_planar;
    double mean_nu, kappa, contact;
  };
} // namespace SchwarzMG::internal
