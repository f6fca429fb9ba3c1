#include "open/mixing.h"

#include "kernels/dense/factorizations.h"
#include "kernels/simd/vector_operations.h"

#include <numeric>

namespace SchwarzMG::internal
{
  namespace
  {
    struct MixingThresholds
    {
      /// The differences that are kept, at 4 bytes per unknown each.
      static inline Index depth = getenv("DEPTH") ? atoi(getenv("DEPTH")) : 10;

      /// It keeps differences that are all but parallel from blowing up the errors of rough solves.
      static inline double shift = getenv("SHIFT") ? atof(getenv("SHIFT")) : 1e-10;
    };

    double product_of(const WallValues &a, const WallValues &b)
    {
      return tally(length(a), [x = a.data(), y = b.data()](const Index i)
                   { return Tally<double>{x[i] * y[i]}; })
        .sum;
    }
  } // namespace

  void Mixing::add_difference(const WallValues &defect, const Field<double> &u,
                              const Communicator &communicator)
  {
    Difference next{defect, last_step, {}, {}};
    std::transform(defect.begin(), defect.end(), last_defect.begin(), next.defect.begin(),
                   std::minus<>());
    const double norm = std::sqrt(product_of(next.defect, next.defect));
    if (!(norm > 0))
      return;
    for (WallValues *values : {&next.defect, &next.g})
      for (double &value : *values)
        value /= norm;

    if (length(differences) == MixingThresholds::depth)
    {
      next.u = std::move(differences.front().u);
      differences.pop_front();
    }
    else
      communicator.collectively([&] { next.u = Field<float>(u.size()); });
    assign(
      next.u,
      [scale = 1 / norm](const double now, const double before) { return scale * (now - before); },
      u, last_u);

    differences.push_back(std::move(next));
    for (Difference &each : differences)
      each.products.push_back(product_of(each.defect, differences.back().defect));
  }

  WallValues Mixing::step(const WallValues &defect, Field<double> &u,
                          const Communicator &communicator)
  {
    if (last_step.empty())
      communicator.collectively([&] { last_u = Field<double>(u.size()); });
    else
      add_difference(defect, u, communicator);
    assign_scaled(last_u, 1, u);
    last_step = last_defect = defect;

    // The normal equations, by T Tᵀ.
    const Index n = length(differences);
    Block gram(n, n);
    std::vector<double> along(Block::padded(n)), half(along.size()), shares(along.size());
    for (Index i = 0; i < n; ++i)
    {
      std::copy(differences[i].products.begin(), differences[i].products.end(), gram[i] + i);
      along[i] = product_of(differences[i].defect, defect);
    }
    gram.mirror();
    const Block factor = inverse_factor(gram, MixingThresholds::shift);
    factor.Tvmult_add(half.data(), along.data());
    factor.vmult_add(shares.data(), half.data());

    for (Index i = 0; i < n; ++i)
    {
      for (Index j = 0; j < length(last_step); ++j)
        last_step[j] -= shares[i] * (differences[i].g[j] + differences[i].defect[j]);
      add_scaled(u, -shares[i], differences[i].u);
    }
    return last_step;
  }
} // namespace SchwarzMG::internal
