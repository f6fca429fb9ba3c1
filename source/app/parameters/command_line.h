#pragma once

#include "app/parameters/parameter_output.h"

namespace SchwarzMG::app
{
  struct CommandLine
  {
    enum class Action
    {
      solve,
      validate,
      print_parameters,
      help,
      version
    };

    /// `arguments` lacks the program's name. Throws InvalidInput on wrong usage.
    explicit CommandLine(const std::vector<std::string> &arguments);

    static std::string help_text();

    Action action = Action::solve;
    Listing listing = Listing::prm;
    bool quiet = false;
    std::filesystem::path file;
    std::vector<std::string> overrides;
  };
} // namespace SchwarzMG::app
