#include "open/mixing.h"

#include "kernels/dense/lapack.h"
#include "kernels/simd/vector_operations.h"

#include <numeric>

namespace SchwarzMG::internal
{
  namespace
  {
    struct MixingThresholds
    {
      /// The most differences that are kept, at 4 bytes per unknown each. Most solves end after 10
      /// to 20. With 12, the twin takes twice the steps where solids are near the walls.
      static constexpr Index depth = 40;

      /// The least entries of u in its sample, on each rank. More save no step.
      static constexpr Index samples = 20000;

      /// It keeps differences that are all but parallel from blowing up the round-off of float.
      static constexpr double shift = 1e-10;
    };

    double product_of(const double *a, const double *b, const Index size)
    {
      return tally(Range{0, size}, [a, b](const Index i) { return Tally<double>{a[i] * b[i]}; })
        .sum;
    }

    /// a = (a + factor b) scale
    void combine(std::vector<double> &a, const double factor, const std::vector<double> &b,
                 const double scale = 1)
    {
      vectorized(
        [&]
        {
          std::transform(a.begin(), a.end(), b.begin(), a.begin(),
                         [factor, scale](const double x, const double y)
                         { return (x + factor * y) * scale; });
        });
    }
  } // namespace

  Mixing::Mixing(const Field<double> &u, const Index n_wall_values,
                 const Communicator &communicator)
    : communicator(communicator), stride(u.size() / MixingThresholds::samples | 1),
      sample_weight(std::sqrt(static_cast<double>(n_wall_values) /
                              communicator.sum(static_cast<double>(ceil_div(u.size(), stride))))),
      guess(sample(u))
  {
    communicator.collectively([&] { last_u = Field<double>(u.size()); });
  }

  std::vector<double> Mixing::sample(const Field<double> &u) const
  {
    std::vector<double> values(ceil_div(u.size(), stride));
    for (Index i = 0; i < length(values); ++i)
      values[i] = sample_weight * u[i * stride];
    return values;
  }

  std::vector<double> Mixing::products_with(const Residual &residual) const
  {
    // Each rank sums its share of g too, so that all get the same bits.
    const Range own = share(length(residual.of_g), communicator.size(), communicator.rank());
    const auto with = [&](const Residual &other)
    {
      return product_of(other.of_u.data(), residual.of_u.data(), length(other.of_u)) +
             product_of(other.of_g.data() + own.begin, residual.of_g.data() + own.begin,
                        own.size());
    };
    std::vector<double> products;
    for (const Difference &difference : differences)
      products.push_back(with(difference.residual));
    products.push_back(with(residual));
    communicator.sum(products.data(), length(products));
    return products;
  }

  void Mixing::add_difference(const Residual &residual, const Field<double> &u)
  {
    Difference next{residual, last_step, {}, {1.}};
    combine(next.residual.of_g, -1, last_residual->of_g);
    combine(next.residual.of_u, -1, last_residual->of_u);
    const std::vector<double> products = products_with(next.residual);
    if (!(products.back() > 0))
      return;
    const double scale = 1 / std::sqrt(products.back());
    for (std::vector<double> *values : {&next.residual.of_g, &next.residual.of_u, &next.g})
      combine(*values, 0, *values, scale);
    for (Index i = 0; i < length(differences); ++i)
      differences[i].products.push_back(scale * products[i]);

    if (length(differences) == MixingThresholds::depth)
    {
      next.u = std::move(differences.front().u);
      differences.pop_front();
    }
    else
      communicator.collectively([&] { next.u = Field<float>(u.size()); });
    assign(
      next.u, [scale](const double now, const double before) { return scale * (now - before); }, u,
      last_u);
    differences.push_back(std::move(next));
  }

  std::vector<double> Mixing::fit(const Residual &residual) const
  {
    const Index n = length(differences);
    Block gram(n, n);
    for (Index i = 0; i < n; ++i)
      std::copy(differences[i].products.begin(), differences[i].products.end(), gram[i] + i);
    gram.mirror();
    const Block factor = inverse_factor(gram, MixingThresholds::shift);
    std::vector<double> half(Block::padded(n)), shares(half.size());
    factor.Tvmult_add(half.data(), products_with(residual).data());
    factor.vmult_add(shares.data(), half.data());
    return shares;
  }

  WallValues Mixing::step(const WallValues &defect, Field<double> &u)
  {
    Residual residual{defect, sample(u)};
    combine(residual.of_u, -1, guess);
    if (last_residual)
      add_difference(residual, u);
    const std::vector<double> shares = fit(residual);
    last_residual = std::move(residual);

    last_step = defect;
    for (Index i = 0; i < length(differences); ++i)
    {
      combine(last_step, -shares[i], differences[i].g);
      combine(last_step, -shares[i], differences[i].residual.of_g);
    }

    // In stretches that stay in the cache.
    constexpr Index stretch = 2048;
    vectorized(
      [&]
      {
        for (Index first = 0; first < u.size(); first += stretch)
        {
          const Index count = std::min(stretch, u.size() - first);
          double *values = &u[first];
          std::copy_n(values, count, &last_u[first]);
          for (Index i = 0; i < length(differences); ++i)
            std::transform(values, values + count, &differences[i].u[first], values,
                           [factor = shares[i]](const double value, const float change)
                           { return value - factor * change; });
        }
      });
    guess = sample(u);
    return last_step;
  }
} // namespace SchwarzMG::internal
