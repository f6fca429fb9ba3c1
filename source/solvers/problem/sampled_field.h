#pragma once

#include "discretization/operator/coefficients.h"
#include "solvers/problem/description.h"

namespace SchwarzMG::internal
{
  /// A coefficient at the nodes of the whole cells and of the pieces: `scale` times `values`.
  struct SampledField
  {
    double scale = 1;
    CoefficientField<double> values = {}; ///< Empty if the coefficient is constant.
    double least = 1;                     ///< Of `values`, on all ranks.
    double largest = 1;
  };

  // These throw InvalidInput on all ranks if a value is not admissible.

  /// In each direction, the extremes of the values have the product 1.
  std::array<SampledField, 3> sample_diffusivity(const BrickMesh &mesh,
                                                 const DiffusivitySamplers &diffusivity);

  /// The largest value is 1. It is stored at each node.
  SampledField sample_reaction(const BrickMesh &mesh, const Sampler &reaction);
} // namespace SchwarzMG::internal
