#pragma once

#include "discretization/space/axis.h"
#include "kernels/dense/modes.h"

namespace SchwarzMG::internal
{
  /**
   * The matrix of a uniform periodic axis is block circulant, so a Hartley transform over the cells
   * leaves one small block for each pair of wave numbers k and -k. These are their modes for k from
   * 0 to half the cells, on the nodes of k and then of -k if that differs. They include the factor
   * that makes the transform orthogonal.
   */
  std::vector<Modes> periodic_modes(const Axis &axis);
} // namespace SchwarzMG::internal
