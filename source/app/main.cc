#include "app/program.h"
#include "base/lone_start.h"
#include "base/machine/system.h"
#include "kernels/dense/lapack.h"

#include <deal.II/base/mpi.h>

#include <sched.h>

#include <csignal>
#include <optional>

namespace
{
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
  return static_cast<int>(SchwarzMG::app::run_program(arguments));
}
