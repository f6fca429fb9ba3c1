#pragma once

#include "discretization/space/axis.h"
#include "kernels/sweeps/modal_transform.h"

namespace SchwarzMG::internal::SCHWARZMG_WIDTH
{
  /// The transform of an axis by an FFT over its cells, or null unless it is periodic and
  /// takes_fft().
  template <typename Number>
  std::unique_ptr<ModalTransform<Number>> make_periodic_transform(const Axis &axis);
} // namespace SchwarzMG::internal::SCHWARZMG_WIDTH
