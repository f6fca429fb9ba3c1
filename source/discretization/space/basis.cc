#include "discretization/space/basis.h"

namespace SchwarzMG::internal
{
  Rule quadrature_rule(const Basis basis, const int n_points)
  {
    return basis == Basis::gauss ? gauss_rule(n_points) : lobatto_rule(n_points);
  }

  ReferenceCell::ReferenceCell(const Element &element)
    : element(element), n(element.degree + 1),
      rule(quadrature_rule(element.basis, static_cast<int>(n))),
      derivative(lagrange(rule.points, rule.points, 1)), traces(4, n)
  {
    const Matrix values = lagrange(rule.points, {1.});
    const Matrix slopes = lagrange(rule.points, {1.}, 1);
    for (Index i = 0; i < n; ++i)
    {
      traces(0, n - 1 - i) = traces(3, i) = slopes(0, i);
      traces(1, n - 1 - i) = traces(2, i) = values(0, i);
    }
  }
} // namespace SchwarzMG::internal
