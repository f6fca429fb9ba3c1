#include "base/machine/free_memory.h"

#include "base/machine/system.h"

#include <sys/resource.h>

#include <cmath>

namespace SchwarzMG::internal
{
  namespace
  {
    double status_bytes(const std::string &key)
    {
      return 1024 * read_number("/proc/self/status", key).value_or(0);
    }

    /// The tightest limit of this process's control group and those above it, of either version.
    double control_group_limit()
    {
      double limit = HUGE_VAL;
      for (const std::filesystem::path &group : control_groups("memory"))
        for (const char *name : {"memory.max", "memory.limit_in_bytes"})
          limit = std::min(limit, read_number(group / name).value_or(HUGE_VAL));
      return limit;
    }
  } // namespace

  double free_bytes(const Communicator &communicator)
  {
    const int n_sharing = sum_on_machine(communicator, {1})[0];
    double left =
      std::min(1024 * read_number("/proc/meminfo", "MemAvailable:").value_or(HUGE_VAL) / n_sharing,
               control_group_limit() / n_sharing - status_bytes("RssAnon:"));

    constexpr double blas_buffer = 140e6; // Address space that OpenBLAS maps at its first call.
    for (const auto &[resource, key] :
         {std::pair{RLIMIT_AS, "VmSize:"}, std::pair{RLIMIT_DATA, "VmData:"}})
      if (rlimit limit = {}; getrlimit(resource, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY)
        left =
          std::min(left, static_cast<double>(limit.rlim_cur) - status_bytes(key) - blas_buffer);
    return std::max(left, 0.);
  }

  double peak_bytes()
  {
    return status_bytes("VmHWM:");
  }
} // namespace SchwarzMG::internal
