#pragma once

#include "base/communicator.h"
#include "base/stopwatch.h"

namespace SchwarzMG::internal
{
  enum class Kernel
  {
    outer_operator,
    cycle_operator,
    smoother,
    transfer,
    coarse_solver,
    direct_solver,
    vector_updates,
    layout_copies,
    low_order_twin,
    open_walls
  };

  constexpr std::array<const char *, 10> kernel_names = {
    "outer_operator", "cycle_operator", "smoother",      "transfer",       "coarse_solver",
    "direct_solver",  "vector_updates", "layout_copies", "low_order_twin", "open_walls"};

  /// Where one rank's time went in the latest solve.
  struct Profile
  {
    struct Entry
    {
      double seconds = 0;
      Work work;
    };

    std::array<Entry, kernel_names.size()> kernels;

    /// What was sent during the iterations, without the copies between layouts.
    Traffic traffic;

    /// Books the time until the end of its scope on one kernel.
    class Section
    {
    public:
      Section(Profile &profile, const Kernel kernel, const Work &work)
        : entry(profile.kernels[static_cast<int>(kernel)])
      {
        entry.work.flops += work.flops;
        entry.work.bytes += work.bytes;
      }
      Section(const Section &) = delete;
      Section &operator=(const Section &) = delete;
      ~Section() { entry.seconds += stopwatch.seconds(); }

    private:
      Entry &entry;
      Stopwatch stopwatch;
    };

    /// Runs `task` in a Section and returns its result.
    template <typename Task>
    auto measure(const Kernel kernel, const Work &work, const Task &task)
    {
      const Section section(*this, kernel, work);
      return task();
    }
  };
} // namespace SchwarzMG::internal
