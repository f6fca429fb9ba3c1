#include "cut/shapes/polynomial_fit.h"

#include "kernels/dense/rules.h"

#include <cmath>
#include <limits>

namespace SchwarzMG::internal
{
  namespace
  {
    struct ChebyshevTables
    {
      std::vector<double> points;
      Matrix to_modes;  ///< [mode][point]
      Matrix to_powers; ///< [power][mode]
    };

    ChebyshevTables make_chebyshev_tables(const Index n)
    {
      ChebyshevTables tables{std::vector<double>(n), Matrix(n, n), Matrix(n, n)};
      const Index last = n - 1;
      const long double pi = std::acos(-1.L);
      const auto share = [last](const Index i) { return i == 0 || i == last ? 0.5 : 1.; };
      tables.to_modes(0, 0) = tables.to_powers(0, 0) = 1;
      for (Index i = 0; i < n && n > 1; ++i)
      {
        tables.points[i] = static_cast<double>(std::sin(pi * (2 * i - last) / (2 * last)));
        for (Index k = 0; k < n; ++k)
        {
          tables.to_modes(k, i) = static_cast<double>(2 * share(i) * share(k) *
                                                      std::cos(pi * k * (last - i) / last) / last);
          if (i > 0)
            tables.to_powers(k, i) =
              (k > 0 ? (i > 1 ? 2 : 1) * tables.to_powers(k - 1, i - 1) : 0) -
              (i > 1 ? tables.to_powers(k, i - 2) : 0);
        }
      }
      return tables;
    }

    const ChebyshevTables &chebyshev_tables(const Index n)
    {
      static const auto all = []
      {
        std::array<ChebyshevTables, most_coefficients> tables;
        for (Index i = 0; i < most_coefficients; ++i)
          tables[i] = make_chebyshev_tables(i + 1);
        return tables;
      }();
      return all[n - 1];
    }

    /// Multiplies the lines along `d` of an array [z][y][x] with a matrix.
    void transform_lines(const Matrix &matrix, const int d, Index3 &shape,
                         std::vector<double> &values)
    {
      const Index stride = dense_strides(shape)[d], n_in = shape[d];
      shape[d] = matrix.n_rows();
      std::vector<double> result(product(shape));
      for (Index block = 0; block < product(shape) / (stride * shape[d]); ++block)
        for (Index i = 0; i < shape[d]; ++i)
          for (Index k = 0; k < n_in; ++k)
          {
            const double factor = matrix(i, k), *in = &values[(block * n_in + k) * stride];
            double *out = &result[(block * shape[d] + i) * stride];
            for (Index j = 0; j < stride; ++j)
              out[j] += factor * in[j];
          }
      values = std::move(result);
    }
  } // namespace

  const std::vector<double> &chebyshev_points(const Index count)
  {
    return chebyshev_tables(count).points;
  }

  PolynomialFit fit_polynomial(const Index3 &sampled, std::vector<double> values,
                               const double noise)
  {
    Index3 shape = sampled;
    for (int d = 0; d < 3; ++d)
      transform_lines(chebyshev_tables(shape[d]).to_modes, d, shape, values);
    Polynomial modes(shape, std::move(values));
    modes.trim(noise);
    shape = modes.shape();
    values = modes.coefficients();

    // The last two modes, since an even or an odd function lacks one of them.
    double tail = 0;
    for_each_index(shape,
                   [&](const Index3 &i)
                   {
                     for (int d = 0; d < 3; ++d)
                       if (i[d] > 0 && i[d] + 2 >= sampled[d])
                         tail = std::max(tail, std::abs(values[flatten(i, shape)]));
                   });

    for (int d = 0; d < 3; ++d)
      transform_lines(chebyshev_tables(shape[d]).to_powers, d, shape, values);
    Polynomial powers(shape, std::move(values));
    const double rounding = std::numeric_limits<double>::epsilon() * powers.variation();
    return {std::move(powers), std::max(tail, rounding)};
  }

  Polynomial interpolate_polynomial(const Index3 &sampled, std::vector<double> values,
                                    const std::vector<double> &nodes, const double noise)
  {
    Index3 shape = sampled;
    const Matrix matrix =
      lagrange(nodes, chebyshev_points(std::min(length(nodes), most_coefficients)));
    for (int d = 0; d < 3; ++d)
      if (shape[d] > 1)
        transform_lines(matrix, d, shape, values);
    return fit_polynomial(shape, std::move(values), noise).polynomial;
  }
} // namespace SchwarzMG::internal
