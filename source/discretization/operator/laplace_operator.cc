#include "discretization/operator/laplace_operator.h"

#include "discretization/pieces/piece_operator.h"

namespace SchwarzMG::internal
{
  template <typename Number>
  LaplaceOperator<Number>::LaplaceOperator(const Space &space,
                                           const std::optional<Coefficients<Number>> &coefficients,
                                           const double reaction)
    : space(space), coefficients(coefficients), lambda(reaction),
      pass(dispatch_width([&](auto bits) { return make_operator_pass<bits>(space, coefficients); }))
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
    const InnerProducts products = pass->apply(out, u, b, lambda);
    if (!pieces)
      return products;
    const double energy = pieces->complete(out, u, b, lambda);
    return {0, b == nullptr ? products.with_input + energy : 0};
  }

  template <typename Number>
  Work LaplaceOperator<Number>::work(const int n_fields) const
  {
    const double n = space.reference.n;
    const double nodes = product(space.layout.n_nodes);
    const double per_direction = (!coefficients ? n : 2 * n) + 13;
    return {nodes * (space.dim * per_direction + 7),
            nodes * sizeof(Number) * (n_fields + (!coefficients ? 0 : 1 + space.dim / n))};
  }

  template class LaplaceOperator<float>;
  template class LaplaceOperator<double>;
} // namespace SchwarzMG::internal
