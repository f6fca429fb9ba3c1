#include "discretization/space/axis.h"

namespace SchwarzMG::internal
{
  namespace
  {
    FaceFactors<double> with_terms(const FaceFactors<double> &face, const FaceTerms &terms)
    {
      return {terms.nu * face.penalty + terms.alpha, terms.nu * face.lower_slope,
              terms.nu * face.upper_slope, terms.nu * face.share};
    }
  } // namespace

  bool Axis::is_singular() const
  {
    return !(layers && layers->reaction > 0) &&
           (is_periodic() || (face(0).penalty == 0 && face(n_cells()).penalty == 0));
  }

  FaceFactors<double> Axis::inner_face(const Index f) const
  {
    const double below = widths[is_wall(f) && f == 0 ? 0 : wrap(f - 1, n_cells())];
    const double above = widths[is_wall(f) && f > 0 ? f - 1 : wrap(f, n_cells())];
    return {(penalty(below) + penalty(above)) / 2, 1 / below, 1 / above, 0.5};
  }

  FaceTerms Axis::terms(const Index f) const
  {
    if (layers)
      return layers->faces[f];
    if (!is_wall(f))
      return {};
    const Wall &wall = walls[f == 0 ? 0 : 1];
    const double mu = inner_face(f).penalty;
    return boundary_terms(wall.type, wall.robin_coefficient, 1, widths[f == 0 ? 0 : f - 1], mu, mu)
      .matrix;
  }

  FaceFactors<double> Axis::face(const Index f) const
  {
    return with_terms(inner_face(f), terms(f));
  }

  double Axis::stiffness(const Index row, const Index column) const
  {
    const Index cell = row / reference.n;
    return stiffness(row, column, {1, {terms(cell), terms(cell + 1)}}) +
           (layers && row == column ? layers->reaction * mass(row) : 0.);
  }

  double Axis::stiffness(const Index row, const Index column, const TermScales &scales) const
  {
    const Index n = reference.n;
    const Index cell = row / n;
    const Index other = column / n;
    double entry = 0;
    if (cell == other)
      for (Index q = 0; q < n; ++q)
        entry += scales.cell * nu(cell * n + q) * 2 / widths[cell] * reference.rule.weights[q] *
                 reference.derivative(q, row % n) * reference.derivative(q, column % n);

    // The jump and the mean derivative of a basis function on the face at one side of its cell.
    const auto jump = [&](const int side, const Index node)
    { return (2 * side - 1) * reference.value(side, node % n); };
    const auto mean = [&](const FaceFactors<double> &factors, const int side, const Index node)
    {
      return (side == 1 ? factors.lower_slope : -factors.upper_slope) *
             reference.slope(side, node % n);
    };

    for (int side = 0; side < 2; ++side)
    {
      const FaceFactors<double> factors = with_terms(inner_face(cell + side), scales.faces[side]);
      const auto add_face_terms = [&](const int other_side)
      {
        entry += (factors.penalty * jump(side, row) - mean(factors, side, row)) *
                   jump(other_side, column) -
                 jump(side, row) * mean(factors, other_side, column);
      };
      if (other == cell)
        add_face_terms(side);
      if (!is_wall(cell + side) && other == wrap(cell + 2 * side - 1, n_cells()))
        add_face_terms(1 - side);
    }
    return entry;
  }
} // namespace SchwarzMG::internal
