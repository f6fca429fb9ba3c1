#pragma once

#include "base/communicator.h"

namespace SchwarzMG::internal
{
  /// This rank's share of what the machine, the control group and the limits leave. Collective.
  double free_bytes(const Communicator &communicator);

  /// The most that this process has had in memory.
  double peak_bytes();
} // namespace SchwarzMG::internal
