#pragma once

#include "cut/quadrature/implicit_rule.h"
#include "kernels/dense/block.h"

namespace SchwarzMG::internal
{
  /// Beyond it, a basis on a corner of a cell loses more digits than the degree gains.
  constexpr int highest_piece_degree = 12;

  /// The number of polynomials of this total degree.
  constexpr Index n_piece_modes(const int dim, const Index degree)
  {
    return (degree + 1) * (degree + 2) * (dim == 3 ? degree + 3 : 3) / 6;
  }

  /**
   * Products of Legendre polynomials with the mean square 1 on a slanted box, in the order of their
   * total degree. Within a degree, the last coordinate's degree rises slowest.
   */
  class LegendreBox
  {
  public:
    /// The box's coordinates are frame (x - centre), and run from -1 to 1.
    LegendreBox(int dim, int degree, const Position &centre, const std::array<Position, 3> &frame);

    /// A tight box around the points of a rule.
    static LegendreBox around(const PointRule &rule, int dim, int degree);

    int dim, degree;
    Position centre;
    std::array<Position, 3> frame;

    Index size() const { return n_piece_modes(dim, degree); }

    /// Whether a point is within `slack` of where the piece may be, whose rule the box is around.
    bool reaches(const Position &x, double slack) const;

    /// Sets [polynomial][point] to the values, or with `directions` to the derivatives along them.
    void tabulate(const Position *points, const Position *directions, Index count,
                  Block &table) const;

    /// For columns of coefficients, those of their derivatives in direction `d`.
    Block derivative(const Block &coefficients, int d) const;
  };
} // namespace SchwarzMG::internal
