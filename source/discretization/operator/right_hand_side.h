#pragma once

#include "discretization/fields.h"
#include "discretization/operator/laplace_operator.h"
#include "discretization/points/point_sources.h"
#include "discretization/sampling/resolution.h"

namespace SchwarzMG::internal
{
  /// What the g of each part add to its flux, on this rank and in the solver's units. It nearly
  /// cancels with what u adds, hence the long type.
  using DataFluxes = std::vector<long double>;

  struct Assembly
  {
    /// One for each function that the nodes do not resolve, or that has no effect.
    std::vector<std::string> warnings;
    DataFluxes data;
  };

  /// b = M f(nodes) plus the boundary terms and the point sources, in the solver's units. It leaves
  /// out the vector source and the mean gradient. Collective.
  Assembly assemble_right_hand_side(const LaplaceOperator<double> &matrix, const Loads &loads,
                                    Scrutiny scrutiny, Field<double> &b);

  inline DataFluxes operator+(DataFluxes sum, const DataFluxes &more)
  {
    sum.resize(std::max(sum.size(), more.size()));
    std::transform(more.begin(), more.end(), sum.begin(), sum.begin(), std::plus<>());
    return sum;
  }
} // namespace SchwarzMG::internal
