#pragma once

#include "discretization/operator/coefficients.h"
#include "solvers/problem/discretization.h"

namespace SchwarzMG::internal
{
  /// A coefficient at the nodes: `scale` times `values`.
  struct SampledField
  {
    double scale = 1;
    SharedField<double> values = nullptr; ///< Null if the coefficient is constant.
    double least = 1;                     ///< Of `values`, on all ranks.
    double largest = 1;
  };

  /// The coefficients of a problem on the finest level.
  struct Medium
  {
    std::array<SampledField, 3> diffusivity; ///< The extremes of the values have the product 1.
    SampledField reaction;                   ///< The largest value is 1.
  };

  /// These throw InvalidInput on all ranks if a value is not admissible.
  std::array<SampledField, 3> sample_diffusivity(const Discretization &discretization,
                                                 const DiffusivitySamplers &diffusivity);
  SampledField sample_reaction(const Discretization &discretization, const Sampler &reaction);
} // namespace SchwarzMG::internal
