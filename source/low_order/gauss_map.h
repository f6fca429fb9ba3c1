#pragma once

#include "discretization/operator/laplace_operator.h"

namespace SchwarzMG::internal
{
  /**
   * Takes a function from the twin's Gauss-Lobatto nodes to the Gauss nodes of a level, cell by
   * cell.
   *
   * The Lobatto rule overrates the square of the highest Legendre mode by 2 + 1/P. In 3D that would
   * double the steps, so the map interpolates and amplifies this mode. That moves the values on the
   * faces a little. The usual penalty bears it, but a stiffer face, such as a Robin one or that of
   * a far narrower neighbour, gets its values back. So do all others in its plane: on stretched
   * cells, a map that differed along the plane would tear the strongest links.
   */
  class GaussMap
  {
  public:
    /// Collective.
    explicit GaussMap(const LaplaceOperator<double> &level);

    void vmult(Field<double> &on_gauss, const Field<double> &on_lobatto) const;

    /// It changes `on_gauss`.
    void Tvmult(Field<double> &on_lobatto, Field<double> &on_gauss) const;

  private:
    /// At each end of the lines along `d`, subtracts its share of `along` times the product with
    /// `of`.
    void restore(Field<double> &field, int d, const Matrix &along, const Matrix &of) const;

    const Space &space;
    Matrix matrix;
    Matrix shifts; ///< [side][node]: how the value at an end has moved, from those on Gauss nodes.
    Matrix end_modes;   ///< [side][node]: the Lobatto polynomial of that end.
    Coordinates shares; ///< [d][cell of the axis][side]: how much of the shift is undone.
  };
} // namespace SchwarzMG::internal
