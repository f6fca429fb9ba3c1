#pragma once

#include "base/communicator.h"

namespace SchwarzMG::app
{
  enum class ExitStatus
  {
    solved = 0,
    not_converged = 1,
    bad_input = 2,
    out_of_resources = 3
  };

  /// Does what the command line asks. Throws InvalidInput and ResourceError on every rank alike.
  ExitStatus run_program(const std::vector<std::string> &arguments,
                         const internal::Communicator &communicator);
} // namespace SchwarzMG::app
