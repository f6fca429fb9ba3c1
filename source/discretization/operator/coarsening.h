#pragma once

#include "discretization/operator/coefficients.h"

namespace SchwarzMG::internal
{
  /// How a coarser level gets its ν.
  enum class CoarseNu
  {
    averaged,    ///< Safe for any ν, but it overrates a steep one and makes it jump between cells.
    interpolated ///< Its value at the coarse node, but within a factor of 2 of the average.
  };

  /// The coefficients of a coarser level. All but ν are local averages. Collective.
  Coefficients<double> coarsen(const Space &fine, const Coefficients<double> &coefficients,
                               const Space &coarse, CoarseNu rule);
} // namespace SchwarzMG::internal
