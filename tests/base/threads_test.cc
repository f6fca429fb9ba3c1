#include "base/strips.h"
#include "support/random.h"

#include <schwarzmg/solvers/array_solver.h>

#include <gtest/gtest.h>

#include <cfenv>
#include <mutex>
#include <set>
#include <thread>
#include <utility>

namespace SchwarzMG::tests
{
  TEST(Threads, ThrowWhatAPlainLoopWouldAndKeepTheCallersRounding)
  {
    const ThreadScope scope(4);
    std::vector<int> modes(100);
    std::fesetround(FE_UPWARD);
    run_tasks(length(modes), [&](const Index task) { modes[task] = std::fegetround(); });
    std::fesetround(FE_TONEAREST);
    EXPECT_EQ(modes, std::vector<int>(100, FE_UPWARD));
    try
    {
      run_tasks(100,
                [](const Index task)
                {
                  if (task % 10 == 7)
                    throw std::runtime_error(std::to_string(task));
                });
      FAIL();
    }
    catch (const std::runtime_error &error)
    {
      EXPECT_STREQ(error.what(), "7");
    }
  }

  TEST(Threads, CallACallersFunctionOnlyIfItAllowsThat)
  {
    for (const bool allows : {false, true})
    {
      std::mutex noting;
      std::set<std::thread::id> callers;
      ArrayProblem problem;
      problem.edges.assign(3, {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16});
      problem.diffusivity.scalar = [&](const double x, double, double)
      {
        const std::lock_guard lock(noting);
        callers.insert(std::this_thread::get_id());
        return 1 + x;
      };
      Settings settings;
      settings.threads = 2;
      settings.thread_safe_functions = allows;

      // On a busy machine a thread works alone for a while, but a new one has no such past.
      for (int trial = 0; trial < (allows ? 20 : 1) && callers.size() < 2; ++trial)
      {
        callers.clear();
        std::thread([&] { const ArraySolver solver(problem, Element{3}, MPI_COMM_SELF, settings); })
          .join();
      }
      EXPECT_EQ(callers.size(), allows ? 2 : 1);
    }
  }

  TEST(Threads, StripsCoverAllLayersAndKeepTheirDistanceAroundTheEnds)
  {
    Index n_shared = 0;
    for (unsigned int seed = 0; seed < 300; ++seed)
    {
      Random random(seed);
      const ThreadScope scope(random.integer(1, 6));
      std::vector<double> costs(random.integer(0, 40));
      for (double &cost : costs)
        cost = random.coin() ? 0 : std::pow(10, random.real(3, 7));
      const Index gap = random.integer(1, 3), n = length(costs);
      const std::vector<Range> strips = Strips(costs, gap).all();
      std::vector<Index> owners(n, -1);
      for (Index s = 0; s < length(strips); ++s)
        for (Index layer = strips[s].begin; layer < strips[s].end; ++layer)
          ASSERT_EQ(std::exchange(owners.at(layer), s), -1) << "seed " << seed;
      ASSERT_EQ(std::count(owners.begin(), owners.end(), -1), 0) << "seed " << seed;

      const auto is_wide = [&](const Index s) { return 2 * s < length(strips); };
      for (Index layer = 0; layer < n; ++layer)
        for (Index step = 1; step <= gap; ++step)
          if (const Index own = owners[layer], other = owners[(layer + step) % n]; own != other)
          {
            EXPECT_NE(is_wide(own), is_wide(other)) << "seed " << seed;
          }
      n_shared += length(strips) > 2 ? 1 : 0;
    }
    EXPECT_GT(n_shared, 100);
  }
} // namespace SchwarzMG::tests
