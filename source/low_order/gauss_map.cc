#include "low_order/gauss_map.h"

#include "discretization/space/cell_products.h"

namespace SchwarzMG::internal
{
  namespace
  {
    struct GaussThresholds
    {
      /// Of the gain that would match the masses. On a random ν in 3D it leaves 23 to 38 steps at
      /// degrees 1 to 16, where all of it leaves up to 44 and none up to 72.
      static constexpr double share_of_gain = 0.7;

      /// A face up to this multiple of ν P (P + 1) / h is left shifted. It is the usual Dirichlet
      /// wall.
      static constexpr double usual_stiffness = 2;
    };

    std::vector<double> shares_along(const LaplaceOperator<double> &level, const int d)
    {
      const Space &space = level.space;
      const Axis &axis = space.axes[d];
      const Index n = space.reference.n;
      std::vector<double> shares(2 * axis.n_cells());
      for_each_index(
        with(space.layout.n_nodes, d, 2 * space.layout.n_cells[d]),
        [&](const Index3 &end)
        {
          const Index own = end[d] / 2, side = end[d] % 2;
          const Index cell = space.partition().cells(d).begin + own;
          const auto &coefficients = level.coefficients;
          const double nu =
            coefficients ? coefficients->nu[d][with(end, d, own * n + side * (n - 1))] : 1.;
          const FaceForm form(coefficients ? coefficients->terms(d, with(end, d, own + side))
                                           : axis.terms(cell + side),
                              axis.face_penalty(cell + side));
          const double usual = GaussThresholds::usual_stiffness * nu *
                               static_cast<double>(n * (n - 1)) / axis.widths[cell];
          const Index3 &per_cell = space.layout.nodes_per_cell;
          if (form.stiffness > usual &&
              space.domain().is_whole(
                with({end[0] / per_cell[0], end[1] / per_cell[1], end[2] / per_cell[2]}, d, own)))
            shares[2 * cell + side] = std::max(shares[2 * cell + side], 1 - usual / form.stiffness);
        });
      space.communicator().max(shares.data(), length(shares));
      return shares;
    }
  } // namespace

  GaussMap::GaussMap(const LaplaceOperator<double> &level)
    : space(level.space), shifts(2, space.reference.n), end_modes(2, space.reference.n)
  {
    const Rule &gauss = space.reference.rule;
    const Index n = space.reference.n;
    const unsigned int p = space.reference.element.degree;
    const Rule lobatto = quadrature_rule(Basis::gauss_lobatto, static_cast<int>(n));
    const double gain = GaussThresholds::share_of_gain * (std::sqrt(2 + 1. / p) - 1);
    matrix = lagrange(lobatto.points, gauss.points);
    for (Index i = 0; i < n; ++i)
    {
      const double highest = std::legendre(p, gauss.points[i]);
      for (int side = 0; side < 2; ++side)
      {
        end_modes(side, i) = matrix(i, side * p);
        shifts(side, i) = gain / (1 + gain) * std::legendre(p, 2. * side - 1) * (p + 0.5) *
                          gauss.weights[i] * highest;
      }
      for (Index j = 0; j < n; ++j)
        matrix(i, j) +=
          gain * highest * p / 2 * lobatto.weights[j] * std::legendre(p, lobatto.points[j]);
    }

    for (int d = 0; d < space.dim; ++d)
      shares[d] = shares_along(level, d);
  }

  void GaussMap::restore(Field<double> &field, const int d, const Matrix &along,
                         const Matrix &of) const
  {
    const Index stride = space.layout.stride(d);
    const Index n = space.reference.n;
    for (Index cell = 0; cell < space.layout.n_cells[d]; ++cell)
      if (const double *share = &shares[d][2 * (space.partition().cells(d).begin + cell)];
          share[0] + share[1] > 0)
        for_each_index(with(space.layout.n_nodes, d, 1),
                       [&](const Index3 &foot)
                       {
                         double *line = &field[space.layout.offset(with(foot, d, cell * n))];
                         std::array<double, 2> amounts = {};
                         for (int side = 0; side < 2; ++side)
                           for (Index i = 0; i < n; ++i)
                             amounts[side] += share[side] * of(side, i) * line[i * stride];
                         for (Index i = 0; i < n; ++i)
                           line[i * stride] -= amounts[0] * along(0, i) + amounts[1] * along(1, i);
                       });
  }

  void GaussMap::vmult(Field<double> &on_gauss, const Field<double> &on_lobatto) const
  {
    multiply_cells(space, on_lobatto, matrix, space.layout, on_gauss);
    for (int d = 0; d < space.dim; ++d)
      restore(on_gauss, d, end_modes, shifts);
  }

  void GaussMap::Tvmult(Field<double> &on_lobatto, Field<double> &on_gauss) const
  {
    for (int d = space.dim - 1; d >= 0; --d)
      restore(on_gauss, d, shifts, end_modes);
    multiply_cells(space, on_gauss, matrix.transposed(), space.layout, on_lobatto);
  }
} // namespace SchwarzMG::internal
