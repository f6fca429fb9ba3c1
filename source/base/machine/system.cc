#include "base/machine/system.h"

#include "base/strings.h"

#include <algorithm>
#include <fstream>

namespace SchwarzMG::internal
{
  std::optional<double> read_number(const std::filesystem::path &path, const std::string &key)
  {
    std::ifstream file(path);
    for (std::string word; !key.empty() && word != key && file >> word;)
      ;
    double number = 0;
    return file >> number ? std::optional(number) : std::nullopt;
  }

  std::vector<std::filesystem::path> control_groups(const std::string &controller)
  {
    std::ifstream groups("/proc/self/cgroup");
    return control_groups(controller, groups);
  }

  std::vector<std::filesystem::path> control_groups(const std::string &controller,
                                                    std::istream &groups)
  {
    std::vector<std::filesystem::path> folders;
    for (std::string line; std::getline(groups, line);)
    {
      // A line is number:controllers:path. Version 2 has no controllers, and version 1 a folder or
      // a link for each.
      const std::size_t first = line.find(':') + 1;
      const std::vector<std::string> controllers =
        split(line.substr(first, line.find(':', first) - first), ',');
      if (!controllers.empty() &&
          std::count(controllers.begin(), controllers.end(), controller) == 0)
        continue;
      const std::filesystem::path root =
        "/sys/fs/cgroup/" + (controllers.empty() ? "" : controller);
      for (std::filesystem::path group = line.substr(line.find('/') + 1);;
           group = group.parent_path())
      {
        folders.push_back(root / group);
        if (!group.has_relative_path())
          break;
      }
    }
    return folders;
  }

  std::vector<int> sum_on_machine(const Communicator &communicator, std::vector<int> values)
  {
    if (communicator.size() == 1)
      return values;
    MPI_Comm machine = MPI_COMM_NULL;
    MPI_Comm_split_type(communicator.handle(), MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &machine);
    MPI_Allreduce(MPI_IN_PLACE, values.data(), static_cast<int>(values.size()), MPI_INT, MPI_SUM,
                  machine);
    MPI_Comm_free(&machine);
    return values;
  }
} // namespace SchwarzMG::internal
