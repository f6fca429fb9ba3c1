#pragma once

#include "base/communicator.h"

#include <mutex>

namespace SchwarzMG::internal
{
  /**
   * hypre and Trilinos have global state, so the threads of a process take turns in them. The ranks
   * of a communicator get their turns all at once or not at all: else two threads, each with a
   * communicator, could each hold it on some rank and wait for the other. It starts MPI if need be,
   * as need_mpi() does. Collective.
   */
  std::unique_lock<std::mutex> take_amg_turn(const Communicator &communicator);

  /// The same for work in which no rank waits for another.
  std::unique_lock<std::mutex> take_amg_turn();
} // namespace SchwarzMG::internal
