#include "app/program.h"
#include "base/lone_start.h"
#include "base/machine/system.h"
#include "kernels/dense/lapack.h"

#include <schwarzmg/base/exceptions.h>

#include <deal.II/base/mpi.h>

#include <sched.h>

#include <csignal>
#include <iostream>
#include <optional>

namespace
{
  using SchwarzMG::app::ExitStatus;

  /**
   * OpenBLAS starts a thread per core as it is loaded. We need none, and under a limit on the
   * address space they wait for their buffers for ever, so that the program cannot exit. It counts
   * the cores that it may run on, so such a process is kept to one until main() begins. OpenMP
   * counts them too, and is slow after that.
   */
  cpu_set_t allowed_cores;

  void keep_to_one_core(int /*argc*/, char ** /*argv*/, char ** /*environment*/)
  {
    if (!SchwarzMG::internal::has_limited_address_space())
      return;
    const int present = sched_getcpu();
    if (present < 0 || sched_getaffinity(0, sizeof(allowed_cores), &allowed_cores) != 0)
      return;
    cpu_set_t one_core;
    CPU_ZERO(&one_core);
    CPU_SET(present, &one_core);
    sched_setaffinity(0, sizeof(one_core), &one_core);
  }

  __attribute__((section(".preinit_array"),
                 used)) void (*const before_libraries)(int, char **, char **) = keep_to_one_core;

  ExitStatus run_and_report(const std::vector<std::string> &arguments)
  {
    const SchwarzMG::internal::Communicator world(MPI_COMM_WORLD);
    const auto shared_failure = [&](const char *message, const ExitStatus status)
    {
      if (world.rank() == 0)
        std::cerr << "Error: " + std::string(message) + '\n';
      return status;
    };

    // The other ranks may know nothing of this one, and would wait for ever.
    const auto own_failure = [&](const char *message)
    {
      std::cerr << "Error: " << message << std::endl;
      if (world.size() > 1)
        MPI_Abort(MPI_COMM_WORLD, static_cast<int>(ExitStatus::out_of_resources));
      return ExitStatus::out_of_resources;
    };

    try
    {
      return SchwarzMG::app::run_program(arguments, world);
    }
    catch (const SchwarzMG::InvalidInput &error)
    {
      return shared_failure(error.what(), ExitStatus::bad_input);
    }
    catch (const SchwarzMG::ResourceError &error)
    {
      return shared_failure(error.what(), ExitStatus::out_of_resources);
    }
    catch (const std::bad_alloc &)
    {
      return own_failure("Out of memory. Use fewer Cells, a lower Degree or more machines.");
    }
    catch (const std::exception &error)
    {
      return own_failure(error.what());
    }
  }
} // namespace

int main(int argc, char **argv) // NOLINT(bugprone-exception-escape): only if MPI cannot start
{
  if (CPU_COUNT(&allowed_cores) > 0)
    sched_setaffinity(0, sizeof(allowed_cores), &allowed_cores);
  SchwarzMG::internal::end_blas_threads();
  const std::vector<std::string> arguments(argv + 1, argv + argc);

  // A file size limit is to show as a failed write, not to kill the run.
  std::signal(SIGXFSZ, SIG_IGN);

  std::optional<SchwarzMG::internal::LoneStart> lone_start(std::in_place);

  // PETSc would answer --help and --version itself if it saw them.
  int n_visible = 1;
  const dealii::Utilities::MPI::MPI_InitFinalize mpi(n_visible, argv, 1);
  lone_start.reset();
  dealii::deal_II_exceptions::suppress_stacktrace_in_exceptions();
  return static_cast<int>(run_and_report(arguments));
}
