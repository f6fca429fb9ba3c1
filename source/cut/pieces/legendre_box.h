#pragma once

#include "cut/quadrature/implicit_rule.h"
#include "kernels/simd/quad.h"
#include "kernels/traces/trace_matrices.h"

namespace SchwarzMG::internal
{
  /// The degrees of each polynomial in all directions, up to the highest total degree. They rise
  /// with that total. Within it, the last coordinate's degree rises slowest.
  const std::vector<Index3> &mode_degrees(int dim);

  /// Sets `result` to frame (x - centre) at four points. Beyond `count`, it repeats the last.
  inline void load_projections(Quad (&result)[3], const std::array<Position, 3> &frame,
                               const Position &centre, const Position *points, const Index count)
  {
    const Position &a = points[0], &b = points[count > 1 ? 1 : 0],
                   &c = points[count > 2 ? 2 : count - 1], &d = points[count > 3 ? 3 : count - 1];
    Quad steps[3];
    for (int e = 0; e < 3; ++e)
      steps[e] = Quad{a[e], b[e], c[e], d[e]} - centre[e];
    for (int e = 0; e < 3; ++e)
      result[e] = frame[e][0] * steps[0] + frame[e][1] * steps[1] + frame[e][2] * steps[2];
  }

  /// Products of Legendre polynomials with the mean square 1 on a slanted box, in the order of
  /// mode_degrees().
  class LegendreBox
  {
  public:
    /// The box's coordinates are frame (x - centre), and run from -1 to 1.
    LegendreBox(int dim, int degree, const Position &centre, const std::array<Position, 3> &frame);

    /// A tight box around the points of a rule, whose weights have their centre at `mean`.
    static LegendreBox around(const PointRule &rule, const Position &mean, int dim, int degree);

    int dim, degree;
    Position centre;
    std::array<Position, 3> frame;

    Index size() const { return n_piece_modes(dim, degree); }

    /// Whether a point is within `slack` of where the piece may be, whose rule the box is around.
    bool reaches(const Position &x, double slack) const;

    /// Sets [polynomial][point] to the values, or with `directions` to the derivatives along them.
    void tabulate(const Position *points, const Position *directions, Index count,
                  Block &table) const;

    /// Calls `visit(i, j, factor)` for each polynomial j that the derivative of polynomial i in
    /// direction `d` has in it.
    template <typename Visitor>
    void for_each_derivative_term(const int d, const Visitor &visit) const
    {
      for (const auto &[from, to, axis, factor] : derivative_terms(dim))
        if (from >= size())
          return;
        else if (frame[axis][d] != 0)
          visit(from, to, frame[axis][d] * factor);
    }

  private:
    struct DerivativeTerm
    {
      Index from, to;
      int axis; ///< Of the box.
      double factor;
    };

    static const std::vector<DerivativeTerm> &derivative_terms(int dim);
  };
} // namespace SchwarzMG::internal
