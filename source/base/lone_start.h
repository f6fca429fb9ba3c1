#pragma once

#include <map>
#include <string>

namespace SchwarzMG::internal
{
  /// Whether mpirun or srun has started this process as one of the ranks of a job.
  bool has_launcher();

  /**
   * Sets the environment for starting Open MPI in a process that may have no launcher. A variable
   * that the user has set keeps its value.
   *
   * - Open MPI starts no helper process, and so needs no ssh.
   * - The process has a session folder of its own. By default all such processes of a user share
   *   one, and a process that ends removes it from under another that starts, which then aborts.
   * - In a step of Slurm's that launches no ranks, such as a shell, Open MPI does not look for any.
   *
   * The destructor puts the whole environment back. Open MPI adds variables of its own, with which
   * a child would take itself for a part of this job, and a child's mpirun would fail. It
   * also removes the session folder, which one process needs only to start, so nothing stays behind
   * however the process ends.
   */
  class LoneStart
  {
  public:
    LoneStart();
    ~LoneStart();
    LoneStart(const LoneStart &) = delete;
    LoneStart &operator=(const LoneStart &) = delete;

  private:
    const std::map<std::string, std::string> environment_before;
    std::string session_folder; ///< Empty unless it is our own.
  };
} // namespace SchwarzMG::internal
