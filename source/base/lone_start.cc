#include "base/lone_start.h"

#include <unistd.h>

#include <cstdlib>
#include <random>
#include <string>

namespace SchwarzMG::internal
{
  namespace
  {
    constexpr const char *session_variable = "OMPI_MCA_orte_top_session_dir";

    /// A launcher gives the ranks of a node one session folder, which they must keep.
    bool has_launcher()
    {
      return std::getenv("PMIX_RANK") != nullptr || std::getenv("PMI_RANK") != nullptr;
    }

    /// Where Open MPI puts its session folders.
    std::string temporary_folder()
    {
      for (const char *name : {"OMPI_MCA_orte_tmpdir_base", "TMPDIR", "TEMP", "TMP"})
        if (const char *folder = std::getenv(name); folder != nullptr && *folder != '\0')
          return folder;
      return "/tmp";
    }

    std::map<std::string, std::string> environment()
    {
      std::map<std::string, std::string> variables;
      for (char **entry = environ; entry != nullptr && *entry != nullptr; ++entry)
        if (const std::string line = *entry; line.find('=') != std::string::npos)
          variables.emplace(line.substr(0, line.find('=')), line.substr(line.find('=') + 1));
      return variables;
    }
  } // namespace

  LoneStart::LoneStart() : environment_before(environment())
  {
    setenv("OMPI_MCA_ess_singleton_isolated", "1", 0);
    if (has_launcher() || std::getenv(session_variable) != nullptr)
      return;
    // Open MPI makes and removes it. Containers may share process numbers, hence the random part.
    const std::string folder = temporary_folder() + "/schwarzmg." + std::to_string(getpid()) + '.' +
                               std::to_string(std::random_device()());
    setenv(session_variable, folder.c_str(), 0);
  }

  LoneStart::~LoneStart()
  {
    for (const auto &[name, value] : environment())
      if (const auto old = environment_before.find(name); old == environment_before.end())
        unsetenv(name.c_str());
      else if (old->second != value)
        setenv(name.c_str(), old->second.c_str(), 1);
  }
} // namespace SchwarzMG::internal
