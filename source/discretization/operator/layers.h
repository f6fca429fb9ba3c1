#pragma once

#include "discretization/operator/coefficients.h"

namespace SchwarzMG::internal
{
  /// The axis along which alone ν varies, if there is one and λ is constant. Collective.
  std::optional<int> find_layer_axis(const Space &space, const Coefficients<double> &coefficients);

  /**
   * The axes of a medium in layers across direction `d`. Its operator is their Kronecker sum, so
   * fast diagonalization applies. Only a Robin wall along the layers does not fit: it gets the
   * α / ν of the layer with the least ν, which errs on the stiff side. Collective.
   */
  std::vector<Axis> layered_axes(const Space &space, const Coefficients<double> &coefficients,
                                 int d, double reaction);
} // namespace SchwarzMG::internal
