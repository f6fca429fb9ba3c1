#include "base/mpi_start.h"

#include "base/communicator.h"
#include "base/lone_start.h"

#include <schwarzmg/base/exceptions.h>

#include <unistd.h>

#include <atomic>
#include <mutex>

namespace SchwarzMG::internal
{
  namespace
  {
    std::atomic<bool> may_start = false;
    std::atomic<pid_t> starter = 0;
    std::mutex starting;

    bool has_been_finalized()
    {
      int finished = 0;
      MPI_Finalized(&finished);
      return finished != 0;
    }
  } // namespace

  void allow_starting_mpi()
  {
    may_start = true;
  }

  bool mpi_is_available()
  {
    return Communicator::mpi_is_running() ||
           (may_start && !has_been_finalized() && !has_launcher());
  }

  void need_mpi()
  {
    const std::lock_guard lock(starting);
    if (has_been_finalized() || !(may_start || Communicator::mpi_is_running()))
      throw InvalidInput("This call needs MPI, which has been finalized or was never started. "
                         "Call MPI_Finalize after the last use of the solver.");
    if (Communicator::mpi_is_running())
      return;
    const LoneStart lone_start;
    int provided = 0;
    MPI_Init_thread(nullptr, nullptr, MPI_THREAD_MULTIPLE, &provided);
    starter = getpid();
  }

  bool mpi_allows_threads()
  {
    const std::lock_guard lock(starting);
    int level = MPI_THREAD_MULTIPLE;
    if (Communicator::mpi_is_running())
      MPI_Query_thread(&level);
    return level == MPI_THREAD_MULTIPLE;
  }

  void end_own_mpi()
  {
    if (starter == getpid() && Communicator::mpi_is_running())
      MPI_Finalize();
  }
} // namespace SchwarzMG::internal
