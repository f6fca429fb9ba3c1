#pragma once

// What Linux and MPI tell about the machine.

#include "base/communicator.h"

#include <sys/resource.h>

#include <filesystem>
#include <optional>

namespace SchwarzMG::internal
{
  /// The number after `key` in a file of the kernel, or the first number if the key is empty.
  std::optional<double> read_number(const std::filesystem::path &path, const std::string &key = "");

  /// The folders of this process's control groups for a controller, and of those above them.
  std::vector<std::filesystem::path> control_groups(const std::string &controller);

  /// The same from the lines of /proc/self/cgroup.
  std::vector<std::filesystem::path> control_groups(const std::string &controller,
                                                    std::istream &groups);

  /// Such limits count what is only reserved too. It may be called before the libraries are set up.
  inline bool has_limited_address_space()
  {
    rlimit all = {}, data = {};
    return getrlimit(RLIMIT_AS, &all) != 0 || getrlimit(RLIMIT_DATA, &data) != 0 ||
           all.rlim_cur != RLIM_INFINITY || data.rlim_cur != RLIM_INFINITY;
  }

  /// Sums each entry over the ranks on this rank's machine. Collective.
  std::vector<int> sum_on_machine(const Communicator &communicator, std::vector<int> values);
} // namespace SchwarzMG::internal
