#include "base/machine/system.h"

#include <gtest/gtest.h>

#include <sstream>

namespace SchwarzMG::tests
{
  TEST(ControlGroups, AControllerCountsAnywhereInItsList)
  {
    const auto first_folder = [](const std::string &lines)
    {
      std::istringstream groups(lines);
      const std::vector<std::filesystem::path> folders = internal::control_groups("cpu", groups);
      return folders.empty() ? "" : folders[0].string();
    };
    for (const std::string list : {"cpu", "cpu,cpuacct", "cpuacct,cpu", "blkio,cpu,cpuacct"})
      EXPECT_EQ(first_folder("4:cpuset:/other\n3:" + list + ":/job\n"), "/sys/fs/cgroup/cpu/job");
    EXPECT_EQ(first_folder("0::/job\n"), "/sys/fs/cgroup/job");
    EXPECT_EQ(first_folder("2:cpuacct:/a:cpu:b\n1:name=systemd:/job\n"), "");
  }
} // namespace SchwarzMG::tests
