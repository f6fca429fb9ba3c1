#include "discretization/operator/laplace_operator.h"

namespace SchwarzMG::internal
{
  template <typename Number>
  LaplaceOperator<Number>::LaplaceOperator(const Space &space,
                                           const std::optional<Coefficients<Number>> &coefficients,
                                           const double reaction)
    : space(space), coefficients(coefficients), lambda(reaction),
      pass(dispatch_width([&](auto bits) { return make_operator_pass<bits>(space, coefficients); }))
  {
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
