#include "base/machine/cores.h"

#include "base/machine/system.h"
#include "base/threads.h"

#include <sched.h>
#include <unistd.h>

#include <cmath>
#include <cstdlib>
#include <fstream>

namespace SchwarzMG::internal
{
  namespace
  {
    /// The positive number with which a variable of the environment starts. OpenMP itself warns
    /// about any other value.
    std::optional<double> count_in(const char *variable)
    {
      const char *value = std::getenv(variable);
      const long count = value == nullptr ? 0 : std::strtol(value, nullptr, 10);
      return count > 0 ? std::optional(static_cast<double>(count)) : std::nullopt;
    }

    /// The cores' worth of time that a container gets.
    double quota()
    {
      double least = HUGE_VAL;
      for (const std::filesystem::path &group : control_groups("cpu"))
      {
        double time = read_number(group / "cpu.cfs_quota_us").value_or(0);
        double period = read_number(group / "cpu.cfs_period_us").value_or(0);
        if (time == 0)
          std::ifstream(group / "cpu.max") >> time >> period;
        if (time > 0 && period > 0)
          least = std::min(least, time / period);
      }
      return least;
    }

    double share_of_cores(const Communicator &communicator)
    {
      std::vector<int> own(CPU_SETSIZE + 1); // The last entry counts the ranks.
      for (const int core : allowed_cores())
        own[core] = 1;
      own.back() = 1;
      const std::vector<int> users = sum_on_machine(communicator, own);
      double share = 0, n_in_use = 0;
      for (int core = 0; core < CPU_SETSIZE; ++core)
      {
        share += own[core] > 0 ? 1. / users[core] : 0;
        n_in_use += users[core] > 0 ? 1 : 0;
      }

      // The launcher may have started more ranks than the communicator has. Those of a rank that is
      // bound are taken to run elsewhere.
      double n_ranks = users.back();
      for (const char *variable :
           {"OMPI_COMM_WORLD_LOCAL_SIZE", "MPI_LOCALNRANKS", "SLURM_STEP_TASKS_PER_NODE"})
        n_ranks = std::max(n_ranks, count_in(variable).value_or(1));
      const double n_cores = std::max(n_in_use, static_cast<double>(sysconf(_SC_NPROCESSORS_ONLN)));
      static const double allowed_time = quota();
      constexpr double round_off = 1e-9;

      // A thread's stack and heap take address space, and OpenMP ends the process if there is none.
      return has_limited_address_space()
               ? 1
               : std::min(share, std::min(n_cores, allowed_time) / n_ranks) + round_off;
    }
  } // namespace

  int choose_threads(const unsigned int wanted, const Communicator &communicator)
  {
    const double share = share_of_cores(communicator);
    const double own = wanted > 0 ? wanted : count_in("OMP_NUM_THREADS").value_or(share);
    return static_cast<int>(std::clamp<double>(communicator.min(own), 1, most_threads));
  }
} // namespace SchwarzMG::internal
