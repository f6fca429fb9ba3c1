#pragma once

#include "discretization/fields.h"
#include "discretization/operator/coefficients.h"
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

  /// b = M f(nodes) plus the boundary terms and the point sources, in the solver's units.
  Assembly assemble_right_hand_side(const Space &space,
                                    const std::optional<Coefficients<double>> &coefficients,
                                    const Loads &loads, Scrutiny scrutiny, Field<double> &b);

  /// The same data without a right-hand side. The sources and jumps matter only on slivers of cut
  /// cells. Collective.
  DataFluxes data_fluxes(const Space &space,
                         const std::optional<Coefficients<double>> &coefficients,
                         const Loads &loads);
} // namespace SchwarzMG::internal
