#include "discretization/axis.h"

#include <algorithm>

namespace SchwarzMG::internal
{
  bool Axis::is_singular() const
  {
    return std::none_of(walls.begin(), walls.end(),
                        [](const Wall &wall)
                        {
                          return wall.type == WallType::dirichlet ||
                                 (wall.type == WallType::robin && wall.robin_coefficient > 0);
                        });
  }

  FaceFactors<double> Axis::face(const Index f) const
  {
    const double penalty = penalty_factor * reference.n * (reference.n - 1) / 2;
    const double below = 1 / widths[wrap(f - 1, n_cells())];
    const double above = 1 / widths[wrap(f, n_cells())];
    if (!is_wall(f))
      return {penalty * (below + above) / 2, below, above, 0.5};

    const Wall &wall = walls[f == 0 ? 0 : 1];
    if (wall.type == WallType::dirichlet)
      return f == 0 ? FaceFactors<double>{2 * penalty * above, 0, 2 * above, 1}
                    : FaceFactors<double>{2 * penalty * below, 2 * below, 0, 1};
    return {wall.type == WallType::robin ? wall.robin_coefficient : 0., 0, 0, 0};
  }

  double Axis::stiffness(const Index row, const Index column, const TermScales &scales) const
  {
    const Index n = reference.n;
    const Index cell = row / n;
    const Index other = column / n;
    double entry = 0;
    if (cell == other)
      for (Index q = 0; q < n; ++q)
        entry += scales.cell * 2 / widths[cell] * reference.rule.weights[q] *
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
      if (scales.faces[side] == 0)
        continue;
      const auto add_face_terms = [&](const int other_side)
      {
        const FaceFactors<double> factors = face(cell + side);
        entry +=
          scales.faces[side] * ((factors.penalty * jump(side, row) - mean(factors, side, row)) *
                                  jump(other_side, column) -
                                jump(side, row) * mean(factors, other_side, column));
      };
      if (other == cell)
        add_face_terms(side);
      if (!is_wall(cell + side) && other == wrap(cell + 2 * side - 1, n_cells()))
        add_face_terms(1 - side);
    }
    return entry;
  }

  double Axis::wall_lift(const int side, const Index i) const
  {
    if (walls[side].type != WallType::dirichlet)
      return reference.value(side, i);
    const FaceFactors<double> factors = face(side * n_cells());
    return factors.penalty * reference.value(side, i) -
           (factors.lower_slope + factors.upper_slope) * reference.slope(side, i);
  }
} // namespace SchwarzMG::internal
