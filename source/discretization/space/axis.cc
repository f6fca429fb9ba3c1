#include "discretization/space/axis.h"

namespace SchwarzMG::internal
{
  bool Axis::is_singular() const
  {
    return !(layers && layers->reaction > 0) &&
           (is_periodic() || (face(0).penalty == 0 && face(n_cells()).penalty == 0));
  }

  FaceFactors<double> Axis::inner_face(const Index f) const
  {
    return {face_penalty(f), 1 / width_near(f - 1), 1 / width_near(f), 0.5};
  }

  FaceTrace Axis::trace(const Index f, const Index node) const
  {
    const Index cell = node / reference.n;
    FaceTrace sum = {0, 0};
    for (int side = 0; side < 2; ++side)
      if (is_periodic() ? wrap(f - side, n_cells()) == cell : f - side == cell)
      {
        const FaceTrace own = face_trace(reference, widths[cell], side, node % reference.n);
        sum = {sum.jump + own.jump, sum.slope + own.slope};
      }
    return sum;
  }

  FaceTerms Axis::terms(const Index f) const
  {
    if (layers)
      return layers->faces[f];
    if (!is_wall(f))
      return {};
    const Wall &wall = walls[f == 0 ? 0 : 1];
    const double mu = face_penalty(f);
    return boundary_terms(wall.type, wall.robin_coefficient, 1, widths[f == 0 ? 0 : f - 1], mu, mu)
      .matrix;
  }

  FaceFactors<double> Axis::face(const Index f) const
  {
    const FaceFactors<double> unit = inner_face(f);
    const FaceForm form(terms(f), unit.penalty);
    return {form.stiffness, form.nu * unit.lower_slope, form.nu * unit.upper_slope,
            form.nu * unit.share};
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
    double entry = 0;
    for (Index q = 0; q < n && cell == column / n; ++q)
      entry += scales.cell * nu(cell * n + q) * weight(cell * n + q) *
               cell_entry(reference, widths[cell], q, row % n, column % n);
    for (int side = 0; side < 2; ++side)
      entry += face_weight(cell + side) *
               FaceForm(scales.faces[side], face_penalty(cell + side))(
                 face_trace(reference, widths[cell], side, row % n), trace(cell + side, column));
    return entry;
  }
} // namespace SchwarzMG::internal
