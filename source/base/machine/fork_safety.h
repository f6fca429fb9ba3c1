#pragma once

#include <functional>

// GNU OpenMP keeps the team of a thread for its next loop. After fork() those threads are gone, and
// the child would wait for them for ever, whichever library started them.
namespace SchwarzMG::internal
{
  /**
   * Runs `start_team`, which has an OpenMP region, on a thread that can start one. That is this
   * thread, since its team ends before each fork. Only a process that loaded us after it was forked
   * may have a dead team, and there a thread of our own takes its place.
   */
  void lead_team(const std::function<void()> &start_team);
} // namespace SchwarzMG::internal
