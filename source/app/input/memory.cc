#include "app/input/memory.h"

#include "base/text.h"
#include "solvers/planning/cost_model.h"

#include <sys/resource.h>

#include <cmath>
#include <fstream>

namespace SchwarzMG::app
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
      MPI_Comm machine = MPI_COMM_NULL;
      MPI_Comm_split_type(communicator.handle(), MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &machine);
      int size = 1;
      MPI_Comm_size(machine, &size);
      MPI_Comm_free(&machine);
      return size;
    }

    double bytes_left_for_this_rank(const Communicator &communicator)
    {
      const int n_sharing = ranks_on_this_machine(communicator);
      double left = std::min(
        1024 * read_number("/proc/meminfo", "MemAvailable:").value_or(HUGE_VAL) / n_sharing,
        control_group_limit() / n_sharing - status_bytes("RssAnon:"));

      constexpr double blas_buffer = 140e6; // Address space that OpenBLAS maps at its first call.
      for (const auto &[resource, key] :
           {std::pair{RLIMIT_AS, "VmSize:"}, std::pair{RLIMIT_DATA, "VmData:"}})
        if (rlimit limit = {}; getrlimit(resource, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY)
          left =
            std::min(left, static_cast<double>(limit.rlim_cur) - status_bytes(key) - blas_buffer);
      return std::max(left, 0.);
    }
  } // namespace

  Demand estimate_demand(const Input &input, const int n_ranks)
  {
    Demand demand;
    for (const Case &which : input.cases)
    {
      std::array<bool, 3> cyclic = {};
      for (int d = 0; d < input.dim; ++d)
        cyclic[d] = input.mesh.is_uniform(d) &&
                    input.problem.boundary.walls[2 * d].type == WallType::periodic;
      const ProblemSize size{input.dim,
                             input.mesh.n_cells(which.refinements),
                             which.element.degree,
                             n_ranks,
                             input.mesh.uses_triangulation(which.refinements),
                             cyclic};
      demand.n_unknowns = std::max(demand.n_unknowns, size.n_unknowns());
      if (size.has_triangulation || size.n_unknowns() > 1e15)
        demand.n_numbered = std::max(demand.n_numbered, size.n_unknowns());
      const double vtu_piece =
        input.write_vtu ? 100 * std::min(size.n_unknowns(), 1e6 * n_ranks) : 0;
      demand.bytes = std::max(
        {demand.bytes, estimate_memory(size, input.solver.settings, !input.problem.is_separable()),
         32 * size.n_unknowns() + vtu_piece});
    }
    return demand;
  }

  void check_demand(const Demand &demand, const Communicator &communicator)
  {
    const double available =
      communicator.size() * communicator.min(bytes_left_for_this_rank(communicator));
    const std::optional<std::string> overflow = index_overflow(demand.n_numbered);
    if (demand.bytes > available)
      throw ResourceError(text("Too little memory: ", demand.n_unknowns, " unknowns need about ",
                               bytes_text(demand.bytes), ", but ", bytes_text(available),
                               " are available. Use fewer Cells, a lower Degree or more machines.",
                               overflow ? " Besides, " + *overflow : ""));
    if (overflow)
      throw InvalidInput(*overflow);
  }

  double peak_memory(const Communicator &communicator)
  {
    return communicator.sum(status_bytes("VmHWM:"));
  }
} // namespace SchwarzMG::app
