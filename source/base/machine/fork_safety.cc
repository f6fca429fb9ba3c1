#include "base/machine/fork_safety.h"

#include <omp.h>
#include <pthread.h>

#include <condition_variable>
#include <fstream>
#include <memory>
#include <mutex>
#include <sstream>
#include <thread>

namespace SchwarzMG::internal
{
  namespace
  {
    /// Whether this process is a fork that has not called exec.
    bool is_forked()
    {
      constexpr unsigned int forked_without_exec = 0x40; // Linux's PF_FORKNOEXEC
      constexpr int fields_before_flags = 6;
      std::string line, skipped;
      std::getline(std::ifstream("/proc/self/stat"), line);
      std::istringstream fields(line.substr(line.rfind(')') + 1));
      for (int i = 0; i < fields_before_flags; ++i)
        fields >> skipped;
      unsigned int flags = 0;
      fields >> flags;
      return (flags & forked_without_exec) != 0;
    }

    /// A thread that runs one job at a time for another.
    class Deputy
    {
    public:
      Deputy() : thread([this] { serve(); }) {}
      Deputy(const Deputy &) = delete;
      Deputy &operator=(const Deputy &) = delete;

      ~Deputy()
      {
        run([this] { is_dismissed = true; });
        thread.join();
      }

      void run(const std::function<void()> &its_job)
      {
        std::unique_lock lock(mutex);
        job = &its_job;
        changed.notify_all();
        changed.wait(lock, [this] { return job == nullptr; });
      }

    private:
      void serve()
      {
        for (std::unique_lock lock(mutex); !is_dismissed; changed.notify_all())
        {
          changed.wait(lock, [this] { return job != nullptr; });
          (*job)();
          job = nullptr;
        }
      }

      std::mutex mutex;
      std::condition_variable changed;
      const std::function<void()> *job = nullptr;
      bool is_dismissed = false;
      std::thread thread;
    };

    thread_local std::unique_ptr<Deputy> deputy;

    const bool may_have_dead_team = is_forked();

    /// Either process starts a new team when it needs one. To end a dead one would never return.
    [[maybe_unused]] const int ends_team_before_fork = pthread_atfork(
      []
      {
        if (may_have_dead_team)
          deputy.reset();
        else
          omp_pause_resource_all(omp_pause_soft);
      },
      nullptr, nullptr);
  } // namespace

  void lead_team(const std::function<void()> &start_team)
  {
    if (!may_have_dead_team)
      return start_team();
    if (!deputy)
      deputy = std::make_unique<Deputy>();
    deputy->run(start_team);
  }
} // namespace SchwarzMG::internal
