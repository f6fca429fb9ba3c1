#include "base/threads.h"

#include "base/machine/fork_safety.h"

#include <omp.h>
#include <sched.h>

#include <atomic>
#include <cfenv>
#include <cstdlib>
#include <ctime>
#include <mutex>
#include <numeric>
#include <utility>

namespace SchwarzMG::internal
{
  namespace
  {
    thread_local int threads_here = 1;
    thread_local int number_here = 0;
    thread_local bool shares_here = false;

    double seconds_on(const clockid_t clock)
    {
      timespec time = {};
      clock_gettime(clock, &time);
      return static_cast<double>(time.tv_sec) + 1e-9 * static_cast<double>(time.tv_nsec);
    }

    /**
     * Where other processes take the cores, a team waits a time slice for its last thread in each
     * loop, which can make a solve many times slower. So the caller keeps an account of the time
     * that its team saves, and works alone for a while when that is overdrawn.
     */
    class Account
    {
    public:
      bool is_open(const double now) const { return now > closed_until; }

      void book(const double saved, const double now)
      {
        balance = std::min(balance + saved, most_credit);
        if (balance < -most_debt)
          closed_until = now + std::min(-pause_per_debt * std::exchange(balance, 0), longest_pause);
      }

    private:
      // In seconds. The credit outlasts a few lost slices, and the debt is less than one.
      static constexpr double most_credit = 0.05, most_debt = 0.002;
      static constexpr double pause_per_debt = 20, longest_pause = 0.3;

      double balance = most_credit / 2; ///< For the start of the threads.
      double closed_until = 0;
    };

    /// One call of run_tasks().
    class Loop
    {
    public:
      Loop(const Index n_tasks, const std::function<void(Index)> &task)
        : task(task), first_failure(n_tasks)
      {
        std::fegetenv(&mode);
        n_claimed.store(0, std::memory_order_release);
      }

      /// What one thread of a team does.
      __attribute__((noinline)) void work(const int number, const int team_size) noexcept
      {
        // OpenMP orders the start and the end too, but ThreadSanitizer sees only these atomics.
        n_claimed.load(std::memory_order_acquire);
        const double start = seconds_on(CLOCK_THREAD_CPUTIME_ID);
        std::fenv_t own_mode;
        std::fegetenv(&own_mode);
        std::fesetenv(&mode);
        const ThreadScope alone(1, shares_functions);
        const Interruption::Allowance allowance(interruption);
        const int outer_number = std::exchange(number_here, number);
        for (Index next = number; next < first_failure.load(std::memory_order_relaxed);
             next = team_size + n_claimed.fetch_add(1, std::memory_order_relaxed))
          run(next);
        number_here = outer_number;
        std::fesetenv(&own_mode);
        nanoseconds.fetch_add(
          static_cast<Index>(1e9 * (seconds_on(CLOCK_THREAD_CPUTIME_ID) - start)),
          std::memory_order_release);
      }

      /// Returns the seconds of work.
      double finish()
      {
        const auto work = static_cast<double>(nanoseconds.load(std::memory_order_acquire));
        if (failure)
          std::rethrow_exception(failure);
        return 1e-9 * work;
      }

    private:
      void run(const Index number)
      {
        try
        {
          Interruption::check();
          task(number);
        }
        catch (...)
        {
          const std::lock_guard lock(failing);
          if (number > first_failure)
            return;
          first_failure = number;
          failure = std::current_exception();
        }
      }

      const std::function<void(Index)> &task;
      const bool shares_functions = shares_here;
      Interruption *const interruption = Interruption::present();
      std::fenv_t mode = {};
      std::atomic<Index> first_failure; ///< The number of tasks, until one fails.
      std::atomic<Index> n_claimed;
      std::atomic<Index> nanoseconds = 0;
      std::mutex failing;
      std::exception_ptr failure;
    };

    /// The team is always whole, since libgomp would end the threads that a loop leaves out.
    __attribute__((no_sanitize("thread"), noinline)) void run_team(Loop *loop, const int size)
    {
#pragma omp parallel num_threads(size) firstprivate(loop)
      loop->work(omp_get_thread_num(), omp_get_num_threads());
    }
  } // namespace

  int n_threads()
  {
    return threads_here;
  }

  int thread_number()
  {
    return number_here;
  }

  bool may_share_functions()
  {
    return shares_here;
  }

  ThreadScope::ThreadScope(const int count, const bool shares_functions)
    : outer_count(std::exchange(threads_here, count)),
      outer_shares(std::exchange(shares_here, shares_functions))
  {
  }

  ThreadScope::~ThreadScope()
  {
    threads_here = outer_count;
    shares_here = outer_shares;
  }

  std::vector<int> allowed_cores()
  {
    // Where OpenMP binds its threads, it has kept this one to the first of its places.
    std::vector<int> cores;
    for (int place = 0; place < omp_get_num_places(); ++place)
    {
      cores.resize(cores.size() + omp_get_place_num_procs(place));
      omp_get_place_proc_ids(place, &*(cores.end() - omp_get_place_num_procs(place)));
    }
    if (cpu_set_t mask; cores.empty() && sched_getaffinity(0, sizeof(mask), &mask) == 0)
      for (int core = 0; core < CPU_SETSIZE; ++core)
        if (CPU_ISSET(core, &mask))
          cores.push_back(core);
    cores.erase(std::remove_if(cores.begin(), cores.end(),
                               [](const int core) { return core >= CPU_SETSIZE; }),
                cores.end());
    return cores;
  }

  Index count_parts(const Index n_items, const Index size)
  {
    // Less would gain no more than waking a thread costs. Tests lower it to share small problems.
    constexpr Index least_per_part = 1 << 15;
    static const char *const wanted = std::getenv("SCHWARZMG_THREAD_GRAIN");
    static const Index grain = wanted == nullptr ? least_per_part : std::max(std::atol(wanted), 1L);
    return std::max<Index>(std::min<Index>({threads_here, n_items, n_items * size / grain}), 1);
  }

  std::vector<Range> cut_evenly(const std::vector<double> &costs, const Index n_parts,
                                const Index least)
  {
    const double total = std::accumulate(costs.begin(), costs.end(), 0.);
    std::vector<Range> parts;
    double before = 0;
    for (Index part = 1, end = 0; part <= n_parts; ++part)
    {
      const Index begin = end;
      while (end < length(costs) - least * (n_parts - part) &&
             (part == n_parts || end < begin + least ||
              (before + costs[end] / 2) * n_parts < total * part))
        before += costs[end++];
      parts.push_back({begin, end});
    }
    return parts;
  }

  void run_tasks(const Index n_tasks, const std::function<void(Index)> &task)
  {
    thread_local Account account;
    // Inside a caller's own parallel region the cores are taken.
    const bool has_team = n_tasks > 1 && threads_here > 1 && omp_in_parallel() == 0;
    const double start = has_team ? seconds_on(CLOCK_MONOTONIC) : 0;
    if (!has_team || !account.is_open(start))
    {
      const ThreadScope scope(
        n_tasks > 1 ? 1 : threads_here); // As in a team, which gives the same bits.
      return run_in_turn(n_tasks, task);
    }
    Loop loop(n_tasks, task);
    lead_team([&loop, size = threads_here] { run_team(&loop, size); });
    const double work = loop.finish(), end = seconds_on(CLOCK_MONOTONIC);
    account.book(work - (end - start), end);
  }
} // namespace SchwarzMG::internal
