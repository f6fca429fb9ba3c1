#include "cut/pieces/moments.h"

#include "kernels/dense/lapack.h"
#include "kernels/simd/quad.h"

namespace SchwarzMG::internal
{
  namespace
  {
    constexpr Index quads_per_batch = 16;

    /// [direction][power][quad] at a batch of points. Those of z have the weights in them.
    using PowerTable = Quad[3][2 * highest_piece_degree + 1][quads_per_batch];

    void add_power_sums(const PowerTable &powers, const Index n_quads, const Index3 &shape,
                        double *sums)
    {
      for (Index k = 0; k < shape[2]; ++k)
        for (Index j = 0; j + k < shape[1]; ++j)
          for (Index first = 0; first + j + k < shape[0]; first += 4)
            with_constant_count(shape[0] - first - j - k,
                                [&](const auto count)
                                {
                                  Quad totals[count()] = {};
                                  for (Index q = 0; q < n_quads; ++q)
                                  {
                                    const Quad factor = powers[1][j][q] * powers[2][k][q];
                                    for (Index i = 0; i < count; ++i)
                                      totals[i] += factor * powers[0][first + i][q];
                                  }
                                  for (Index i = 0; i < count; ++i)
                                    sums[flatten({first + i, j, k}, shape)] += sum_of(totals[i]);
                                });
    }
  } // namespace

  PieceMoments::PieceMoments(const PointRule &rule, const RuleKind kind, const LegendreBox &box,
                             const Position &centroid)
    : box(box), centroid(centroid), shape{2 * box.degree + 1, 2 * box.degree + 1,
                                          box.dim == 3 ? 2 * box.degree + 1 : 1},
      means(product(shape))
  {
    vectorized(
      [&]
      {
        PowerTable powers;
        for (Index first = 0; first < rule.size(); first += quads_per_batch * quad_size)
        {
          const Index n_quads = std::min(quads_per_batch, ceil_div(rule.size() - first, quad_size));
          for (Index q = 0, p = first; q < n_quads; ++q, p += quad_size)
          {
            Quad xi[3], weights;
            load_projections(xi, box.frame, centroid, &rule.points[p], rule.size() - p);
            if (p + quad_size <= rule.size())
              load_quad(weights, &rule.weights[p]);
            else
              for (Index i = 0; i < quad_size; ++i)
                weights[i] = p + i < rule.size() ? rule.weights[p + i] : 0;
            Quad next[3] = {Quad{} + 1, Quad{} + 1, weights};
            for (Index power = 0; power < shape[0]; ++power)
              for (int d = 0; d < 3; ++d)
              {
                powers[d][power][q] = next[d];
                next[d] *= xi[d];
              }
          }
          add_power_sums(powers, n_quads, shape, means.data());
        }
      });

    its_volume = means[0] / (kind == RuleKind::boundary ? box.dim : 1);
    for (Index total = 0; total < shape[0]; ++total)
    {
      const double factor = 1 / (its_volume * (kind == RuleKind::boundary ? box.dim + total : 1));
      for (Index k = 0; k <= std::min(total, shape[2] - 1); ++k)
        for (Index j = 0; j + k <= total; ++j)
          means[flatten({total - j - k, j, k}, shape)] *= factor;
    }
  }

  Block PieceMoments::powers_in_box() const
  {
    // [direction][power][Legendre polynomial], from t L[l] = b[l + 1] L[l + 1] + b[l] L[l - 1].
    constexpr Index most = highest_piece_degree + 2;
    double b[most] = {}, lines[3][most][most];
    for (Index l = 1; l <= box.degree + 1; ++l)
      b[l] = l / std::sqrt(4. * l * l - 1);
    for (int d = 0; d < 3; ++d)
    {
      const double shift = dot(box.frame[d], moved(centroid, -1, box.centre));
      for (Index power = 0; power <= box.degree; ++power)
        for (Index l = 0; l <= box.degree + 1; ++l)
        {
          const double *before = lines[d][std::max<Index>(power - 1, 0)];
          lines[d][power][l] = l > power    ? 0
                               : power == 0 ? 1
                                            : (l > 0 ? b[l] * before[l - 1] : 0) +
                                                b[l + 1] * before[l + 1] - shift * before[l];
        }
    }

    const std::vector<Index3> &degrees = mode_degrees(box.dim);
    Block result(box.size(), box.size());
    for (Index i = 0; i < box.size(); ++i)
    {
      const auto [x, y, z] = degrees[i];
      double *row = result[i];
      for (Index j = i, n = box.size(); j < n; ++j)
        row[j] =
          lines[0][degrees[j][0]][x] * lines[1][degrees[j][1]][y] * lines[2][degrees[j][2]][z];
    }
    return result;
  }

  Block PieceMoments::orthonormal_modes(const double most_cancellation) const
  {
    const Index n = box.size();
    std::vector<Index> places(n);
    std::transform(mode_degrees(box.dim).begin(), mode_degrees(box.dim).begin() + n, places.begin(),
                   [&](const Index3 &powers) { return flatten(powers, shape); });
    Block products(n, n);
    for (Index i = 0; i < n; ++i)
      std::transform(places.begin() + i, places.end(), products[i] + i,
                     [first = &means[places[i]]](const Index place) { return first[place]; });

    const Block factor = inverse_factor(products, 0);
    std::vector<double> squares(n);
    for (Index i = 0; i < n; ++i)
      std::transform(factor[i] + i, factor[i] + n, &squares[i], &squares[i],
                     [size = products[i][i]](const double entry, const double sum)
                     { return sum + size * entry * entry; });
    for (const double square : squares)
      if (!(square > 0 && square <= most_cancellation * most_cancellation))
        return {};
    Block modes(n, n);
    add_product(modes, powers_in_box(), factor, Skip::below_diagonal_of_b);
    return modes;
  }
} // namespace SchwarzMG::internal
