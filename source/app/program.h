#pragma once

#include <string>
#include <vector>

namespace SchwarzMG::app
{
  enum class ExitStatus
  {
    solved = 0,
    not_converged = 1,
    bad_input = 2,
    out_of_resources = 3
  };

  /// Does what the command line asks on all ranks, and prints any error. MPI must be running.
  ExitStatus run_program(const std::vector<std::string> &arguments);
} // namespace SchwarzMG::app
