#include "discretization/basis.h"

#include <deal.II/base/polynomial.h>
#include <deal.II/base/quadrature_lib.h>

namespace SchwarzMG::internal
{
  Rule quadrature_rule(const Basis basis, const int n_points)
  {
    const auto unit = basis == Basis::gauss
                        ? dealii::Quadrature<1>(dealii::QGauss<1>(n_points))
                        : dealii::Quadrature<1>(dealii::QGaussLobatto<1>(n_points));
    Rule rule;
    for (int i = 0; i < n_points; ++i)
    {
      const int mirror = n_points - 1 - i;
      rule.points.push_back(unit.point(i)[0] - unit.point(mirror)[0]);
      rule.weights.push_back(unit.weight(i) + unit.weight(mirror));
    }
    return rule;
  }

  Matrix lagrange(const std::vector<double> &nodes, const std::vector<double> &points,
                  const int derivative)
  {
    const auto polynomials = dealii::Polynomials::generate_complete_Lagrange_basis(
      std::vector<dealii::Point<1>>(nodes.begin(), nodes.end()));
    Matrix result(length(points), length(nodes));
    std::vector<double> values(derivative + 1);
    for (Index i = 0; i < length(points); ++i)
      for (Index j = 0; j < length(nodes); ++j)
      {
        polynomials[j].value(points[i], values);
        result(i, j) = derivative == 0 && points[i] == nodes[j] ? 1. : values.back();
      }
    return result;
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
