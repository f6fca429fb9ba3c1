#include "base/free_memory.h"

#include <sys/resource.h>

#include <cmath>
#include <filesystem>
#include <fstream>
#include <optional>

namespace SchwarzMG::internal
{
  namespace
  {
    /// The number after `key` in a file of the kernel, or the first number if the key is empty.
    std::optional<double> read_number(const std::filesystem::path &path,
                                      const std::string &key = "")
    {
      std::ifstream file(path);
      for (std::string word; !key.empty() && word != key && file >> word;)
        ;
      double number = 0;
      return file >> number ? std::optional(number) : std::nullopt;
    }

    double status_bytes(const std::string &key)
    {
      return 1024 * read_number("/proc/self/status", key).value_or(0);
    }

    /// The tightest limit of this process's control group and those above it, of either version.
    double control_group_limit()
    {
      double limit = HUGE_VAL;
      std::ifstream groups("/proc/self/cgroup");
      for (std::string line; std::getline(groups, line);)
      {
        const bool unified = line.rfind("0::", 0) == 0;
        if (!unified && line.find(":memory:") == std::string::npos)
          continue;
        const std::filesystem::path root = unified ? "/sys/fs/cgroup" : "/sys/fs/cgroup/memory";
        for (std::filesystem::path group = line.substr(line.find('/') + 1);;
             group = group.parent_path())
        {
          limit = std::min(
            limit, read_number(root / group / (unified ? "memory.max" : "memory.limit_in_bytes"))
                     .value_or(HUGE_VAL));
          if (!group.has_relative_path())
            break;
        }
      }
      return limit;
    }

    int ranks_on_this_machine(const Communicator &communicator)
    {
      if (communicator.size() == 1)
        return 1;
      MPI_Comm machine = MPI_COMM_NULL;
      MPI_Comm_split_type(communicator.handle(), MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &machine);
      int size = 1;
      MPI_Comm_size(machine, &size);
      MPI_Comm_free(&machine);
      return size;
    }
  } // namespace

  double free_bytes(const Communicator &communicator)
  {
    const int n_sharing = ranks_on_this_machine(communicator);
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
