#include "low_order/amg_turn.h"

#include "base/mpi_start.h"

#include <random>
#include <thread>

namespace SchwarzMG::internal
{
  namespace
  {
    std::mutex amg_mutex;
  }

  std::unique_lock<std::mutex> take_amg_turn()
  {
    return std::unique_lock(amg_mutex);
  }

  std::unique_lock<std::mutex> take_amg_turn(const Communicator &communicator)
  {
    need_mpi();
    if (!communicator.may_share_ranks())
      return take_amg_turn();

    // Random waits that grow, up to a time slice, let one of two rivals win on all ranks.
    constexpr unsigned int longest_wait_us = 4000;
    for (unsigned int wait_us = 50;; wait_us = std::min(2 * wait_us, longest_wait_us))
    {
      if (std::unique_lock turn(amg_mutex, std::try_to_lock);
          communicator.min(turn.owns_lock() ? 1 : 0) > 0)
        return turn;
      std::this_thread::sleep_for(std::chrono::microseconds(std::random_device()() % wait_us));
      communicator.max(0); // A rank must not hold the turn while another sleeps.
    }
  }
} // namespace SchwarzMG::internal
