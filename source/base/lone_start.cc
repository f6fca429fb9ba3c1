#include "base/lone_start.h"

#include <unistd.h>

#include <cstdlib>
#include <filesystem>
#include <random>
#include <string>

namespace SchwarzMG::internal
{
  namespace
  {
    constexpr const char *session_variable = "OMPI_MCA_orte_top_session_dir";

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

  bool has_launcher()
  {
    // Slurm's oldest interface to MPI sets no variable of its own.
    const char *n_tasks = std::getenv("SLURM_STEP_NUM_TASKS");
    return std::getenv("PMIX_RANK") != nullptr || std::getenv("PMI_RANK") != nullptr ||
           (n_tasks != nullptr && std::atoi(n_tasks) > 1 &&
            std::getenv("SLURM_PTY_PORT") == nullptr);
  }

  LoneStart::LoneStart() : environment_before(environment())
  {
    setenv("OMPI_MCA_ess_singleton_isolated", "1", 0);
    if (has_launcher()) // It gives the ranks of a node one session folder, which they must keep.
      return;
    for (const auto &[name, value] : environment_before)
      if (name.rfind("SLURM_", 0) == 0)
        unsetenv(name.c_str());
    if (std::getenv(session_variable) != nullptr)
      return;
    // Open MPI makes it. Containers may share process numbers, hence the random part.
    session_folder = temporary_folder() + "/schwarzmg." + std::to_string(getpid()) + '.' +
                     std::to_string(std::random_device()());
    setenv(session_variable, session_folder.c_str(), 0);
  }

  LoneStart::~LoneStart()
  {
    for (const auto &[name, value] : environment())
      if (environment_before.count(name) == 0)
        unsetenv(name.c_str());
    for (const auto &[name, value] : environment_before)
      if (const char *present = std::getenv(name.c_str()); present == nullptr || present != value)
        setenv(name.c_str(), value.c_str(), 1);
    if (std::error_code ignored; !session_folder.empty())
      std::filesystem::remove_all(session_folder, ignored);
  }
} // namespace SchwarzMG::internal
