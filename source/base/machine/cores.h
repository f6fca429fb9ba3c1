#pragma once

#include "base/communicator.h"

namespace SchwarzMG::internal
{
  /**
   * The threads of each rank: `wanted`, or for 0 those of OMP_NUM_THREADS, or else an even share
   * of the cores that the process may use. Collective.
   */
  int choose_threads(unsigned int wanted, const Communicator &communicator);
} // namespace SchwarzMG::internal
