#pragma once

namespace SchwarzMG::internal
{
  /**
   * Sets the environment for starting Open MPI in a process that may have no launcher. A variable
   * that the user has set keeps its value.
   *
   * - Open MPI starts no helper process, and so needs no ssh.
   * - The process has a session folder of its own. By default all such processes of a user share
   *   one, and a process that ends removes it from under another that starts, which then aborts.
   *   The destructor takes this setting back, or a child would share the folder.
   */
  class LoneStart
  {
  public:
    LoneStart();
    ~LoneStart();
    LoneStart(const LoneStart &) = delete;
    LoneStart &operator=(const LoneStart &) = delete;

  private:
    bool has_set_folder = false;
  };
} // namespace SchwarzMG::internal
