#pragma once

#include "base/stopwatch.h"

#include <atomic>
#include <functional>
#include <thread>

namespace SchwarzMG::internal
{
  /**
   * While it lives, a caller can end the long loops that this thread runs, as with Ctrl-C. That
   * happens only inside Communicator::collectively(), which makes all ranks end with this one.
   */
  class Interruption
  {
  public:
    /// This thread asks `is_wanted()` a few times a second.
    explicit Interruption(std::function<bool()> is_wanted);
    ~Interruption();
    Interruption(const Interruption &) = delete;
    Interruption &operator=(const Interruption &) = delete;

    /// That of the InvalidInput with which a loop then ends.
    static constexpr const char *message = "The call was interrupted.";

    /// For a loop to call between its items, on any thread.
    static void check()
    {
      if (allowed != nullptr)
        allowed->throw_if_wanted();
    }

    /// While it lives, check() on this thread heeds an Interruption, unless that is null.
    class Allowance
    {
    public:
      explicit Allowance(Interruption *interruption = innermost);
      ~Allowance() { allowed = outer; }
      Allowance(const Allowance &) = delete;
      Allowance &operator=(const Allowance &) = delete;

    private:
      Interruption *outer;
    };

    /// The one that check() heeds here, for the other threads of a loop.
    static Interruption *present() { return allowed; }

  private:
    void throw_if_wanted();

    static inline thread_local Interruption *innermost = nullptr, *allowed = nullptr;

    const std::function<bool()> is_wanted;
    const std::thread::id owner = std::this_thread::get_id();
    Interruption *const outer;
    const Allowance none{nullptr};
    const Stopwatch age;
    double latest_question = 0;
    std::atomic<bool> has_come = false;
  };
} // namespace SchwarzMG::internal
