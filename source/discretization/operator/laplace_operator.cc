#include "discretization/operator/laplace_operator.h"

#include "discretization/pieces/piece_operator.h"
#include "kernels/simd/vector_operations.h"

namespace SchwarzMG::internal
{
  namespace
  {
    /// The PieceOperator has both sides of a face between a whole cell and a piece.
    template <typename Number>
    std::optional<Coefficients<Number>>
    without_couplings(const Space &space, std::optional<Coefficients<Number>> coefficients)
    {
      if (!coefficients || !coefficients->pieces)
        return coefficients;
      const Index3 &n = coefficients->nu[0].layout.nodes_per_cell;
      for (int d = 0; d < space.dim; ++d)
        for (CoefficientField<Number> *terms :
             {&coefficients->face_nu[d], &coefficients->face_alpha[d]})
        {
          if (!*terms)
            continue;
          Field<Number> rest = Field<Number>::copy_of(*terms->values);
          for (const Coupling &coupling : space.pieces().couplings)
            if (coupling.face / 2 == d)
              for_each_index(with(n, d, 1),
                             [&](Index3 node)
                             {
                               for (int e = 0; e < 3; ++e)
                                 node[e] += e == d ? coupling.cell[d] + coupling.face % 2
                                                   : coupling.cell[e] * n[e];
                               rest[terms->layout.offset(node)] = 0;
                             });
          const bool is_needed = terms == &coefficients->face_nu[d] ||
                                 std::any_of(rest.data(), rest.data() + rest.size(),
                                             [](const Number alpha) { return alpha != 0; });
          terms->values =
            is_needed ? std::make_shared<const Field<Number>>(std::move(rest)) : nullptr;
        }
      return coefficients;
    }
  } // namespace

  template <typename Number>
  LaplaceOperator<Number>::LaplaceOperator(const Space &space,
                                           const std::optional<Coefficients<Number>> &coefficients,
                                           const double reaction)
    : space(space), coefficients(coefficients), lambda(reaction),
      pass(dispatch_width(
        [&](auto bits)
        { return make_operator_pass<bits>(space, without_couplings(space, coefficients)); }))
  {
    if (coefficients && coefficients->pieces)
      pieces = std::make_unique<PieceOperator>(space, coefficients->pieces);
  }

  template <typename Number>
  LaplaceOperator<Number>::~LaplaceOperator() = default;

  template <typename Number>
  InnerProducts LaplaceOperator<Number>::apply(Field<Number> &out, const Field<Number> &u,
                                               const Field<Number> *b)
  {
    const InnerProducts products = pass->apply({out, u, b, lambda});
    if (!pieces)
      return products;
    const double energy = pieces->complete(out, u, b, lambda);
    return {0, b == nullptr ? products.with_input + energy : 0};
  }

  template <typename Number>
  void LaplaceOperator<Number>::relax(Field<Number> &out, const Field<Number> &u,
                                      const Field<Number> &b, const Field<Number> &scales,
                                      const double factor)
  {
    if (!pieces)
    {
      pass->apply({out, u, &b, lambda, &scales, factor});
      return;
    }
    residual(out, u, b);
    assign(
      out,
      [factor](const Number old, const Number scale, const Number rest)
      { return old + factor * scale * rest; },
      u, scales, out);
  }

  template <typename Number>
  Work LaplaceOperator<Number>::work(const int n_fields) const
  {
    const double n = space.reference.n;
    const double nodes = product(space.layout.n_nodes);
    const double per_direction = (!coefficients ? n : 2 * n) + 13;
    return {nodes * (space.dim * per_direction + 7),
            nodes * sizeof(Number) *
              (n_fields + (!coefficients || coefficients->is_per_cell() ? 0 : 1 + space.dim / n))};
  }

  template class LaplaceOperator<float>;
  template class LaplaceOperator<double>;
} // namespace SchwarzMG::internal
