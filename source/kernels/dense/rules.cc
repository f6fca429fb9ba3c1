#include "kernels/dense/rules.h"

#include <boost/math/special_functions/legendre.hpp>
#include <boost/math/tools/roots.hpp>

#include <map>

namespace SchwarzMG::internal
{
  namespace
  {
    /// The zeros of a Legendre polynomial, rising.
    std::vector<long double> legendre_zeros(const int degree)
    {
      const std::vector<long double> upper = boost::math::legendre_p_zeros<long double>(degree);
      std::vector<long double> zeros(upper.size() - degree % 2);
      std::transform(upper.rbegin(), upper.rend() - degree % 2, zeros.begin(), std::negate<>());
      zeros.insert(zeros.end(), upper.begin(), upper.end());
      return zeros;
    }

    /// The ends, and the extrema of a Legendre polynomial, each of which lies between two zeros.
    std::vector<long double> lobatto_points(const int degree)
    {
      const std::vector<long double> zeros = legendre_zeros(degree);
      const auto derivatives = [degree](const long double x)
      {
        const long double slope = boost::math::legendre_p_prime(degree, x);
        return std::pair(
          slope, (2 * x * slope - degree * (degree + 1) * boost::math::legendre_p(degree, x)) /
                   (1 - x * x));
      };
      std::vector<long double> points = {-1};
      for (int i = 1; i < degree; ++i)
        points.push_back(2 * i == degree ? 0
                                         : boost::math::tools::newton_raphson_iterate(
                                             derivatives, (zeros[i - 1] + zeros[i]) / 2,
                                             zeros[i - 1], zeros[i], 60));
      points.push_back(1);
      return points;
    }

    template <typename Weight>
    Rule symmetric_rule(const std::vector<long double> &points, const Weight &weight)
    {
      Rule rule;
      for (Index i = 0; i < length(points); ++i)
      {
        const long double x = (points[i] - points[length(points) - 1 - i]) / 2;
        rule.points.push_back(static_cast<double>(x));
        rule.weights.push_back(static_cast<double>(weight(std::abs(x))));
      }
      return rule;
    }
  } // namespace

  const Rule &gauss_rule(const Index n_points)
  {
    thread_local std::map<Index, Rule> known;
    Rule &rule = known[n_points];
    if (const auto n = static_cast<int>(n_points); rule.points.empty())
      rule = symmetric_rule(
        legendre_zeros(n), [n](const long double x)
        { return 2 / ((1 - x * x) * std::pow(boost::math::legendre_p_prime(n, x), 2)); });
    return rule;
  }

  Rule lobatto_rule(const Index n_points)
  {
    const auto n = static_cast<int>(n_points);
    return symmetric_rule(
      lobatto_points(n - 1), [n](const long double x)
      { return 2 / (n * (n - 1) * std::pow(boost::math::legendre_p(n - 1, x), 2)); });
  }

  Matrix lagrange(const std::vector<double> &nodes, const std::vector<double> &points,
                  const int derivative)
  {
    Matrix result(length(points), length(nodes));
    for (Index i = 0; i < length(points); ++i)
      for (Index j = 0; j < length(nodes); ++j)
      {
        long double value = 1, slope = 0, norm = 1;
        for (Index k = 0; k < length(nodes); ++k)
          if (k != j)
          {
            const long double factor = static_cast<long double>(points[i]) - nodes[k];
            slope = slope * factor + value;
            value *= factor;
            norm *= static_cast<long double>(nodes[j]) - nodes[k];
          }
        result(i, j) = static_cast<double>((derivative == 0 ? value : slope) / norm);
      }
    return result;
  }

} // namespace SchwarzMG::internal
