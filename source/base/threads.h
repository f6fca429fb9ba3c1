#pragma once

// The threads of a rank. A loop is cut into parts that depend on its size and on the number of
// threads alone, and their results are joined in order. So a run repeats to the bit.

#include "base/index.h"
#include "base/interruption.h"

#include <algorithm>
#include <functional>
#include <memory>
#include <vector>

namespace SchwarzMG::internal
{
  constexpr int most_threads = 256;

  /// How many threads a loop gets that starts here. It is 1 inside a task, and without a scope.
  int n_threads();

  /// That of the calling thread in the loop that is running, or 0.
  int thread_number();

  /// Whether the tasks of a loop that starts here may call a caller's functions.
  bool may_share_functions();

  /// Sets n_threads() and that for the calling thread while it lives.
  class ThreadScope
  {
  public:
    explicit ThreadScope(int count, bool shares_functions = may_share_functions());
    ~ThreadScope();
    ThreadScope(const ThreadScope &) = delete;
    ThreadScope &operator=(const ThreadScope &) = delete;

  private:
    int outer_count;
    bool outer_shares;
  };

  /// The numbers of those that the process may run on.
  std::vector<int> allowed_cores();

  /**
   * Runs tasks that do not depend on each other, in the caller's floating-point mode. They must not
   * communicate. A thread takes the task of its own number, and then the next that is left. If some
   * throw, the exception is that of the lowest, as in a plain loop.
   */
  void run_tasks(Index n_tasks, const std::function<void(Index)> &task);

  /**
   * Into how many parts a loop over some items is cut. The `size` of an item is its cost, counted
   * in entries of a plain pass over a field, which take about a nanosecond.
   */
  Index count_parts(Index n_items, Index size);

  /// The same on this thread alone.
  inline void run_in_turn(const Index n_tasks, const std::function<void(Index)> &task)
  {
    for (Index number = 0; number < n_tasks; ++number)
    {
      Interruption::check();
      task(number);
    }
  }

  /// run_tasks() on this thread alone, unless tasks of about this size are worth more.
  inline void run_tasks(const Index n_tasks, const Index size,
                        const std::function<void(Index)> &task)
  {
    if (count_parts(n_tasks, size) > 1)
      return run_tasks(n_tasks, task);
    run_in_turn(n_tasks, task);
  }

  /// Cuts items into parts of about equal cost, and of at least `least` items if there are enough.
  std::vector<Range> cut_evenly(const std::vector<double> &costs, Index n_parts, Index least = 0);

  /// Calls `visit(items)` for each part of a loop.
  template <typename Visitor>
  void in_parallel(const Index n_items, const Index size, const Visitor &visit)
  {
    const Index n_parts = count_parts(n_items, size);
    run_tasks(n_parts, [&](const Index part) { visit(share(n_items, n_parts, part)); });
  }

  /// Calls `visit(item)` for each item of such a loop.
  template <typename Visitor>
  void for_each_in_parallel(const Index n_items, const Index size, const Visitor &visit)
  {
    in_parallel(n_items, size,
                [&](const Range part)
                {
                  for (Index item = part.begin; item < part.end; ++item)
                    visit(item);
                });
  }

  /// in_parallel(), and returns what each call returns.
  template <typename Visitor>
  auto results_in_parallel(const Index n_items, const Index size, const Visitor &visit)
  {
    using Result = decltype(visit(Range()));
    static_assert(!std::is_same_v<Result, bool>,
                  "The entries of a vector<bool> share their bytes.");
    const Index n_parts = count_parts(n_items, size);
    std::vector<Result> results(n_parts);
    run_tasks(n_parts,
              [&](const Index part) { results[part] = visit(share(n_items, n_parts, part)); });
    return results;
  }

  /// The same, and returns their sum.
  template <typename Visitor>
  auto sum_in_parallel(const Index n_items, const Index size, const Visitor &visit)
  {
    decltype(visit(Range())) sum = {};
    for (const auto &result : results_in_parallel(n_items, size, visit))
      sum = sum + result;
    return sum;
  }

  /// The same, and returns the largest.
  template <typename Visitor>
  auto max_in_parallel(const Index n_items, const Index size, const Visitor &visit)
  {
    const auto results = results_in_parallel(n_items, size, visit);
    return *std::max_element(results.begin(), results.end());
  }

  /// Calls `visit` with the indices at some positions in the order of for_each_index().
  template <typename Visitor>
  void for_each_index(const Index3 &size, const Range &positions, Visitor &&visit)
  {
    if (positions.size() == 0)
      return;
    Index3 index = {positions.begin % size[0], positions.begin / size[0] % size[1],
                    positions.begin / size[0] / size[1]};
    for (Index left = positions.size(); left > 0; --left)
    {
      visit(Index3(index));
      for (int d = 0; ++index[d] == size[d] && d < 2; ++d)
        index[d] = 0;
    }
  }

  /// for_each_index() in parts, for visits that each cost `cost`.
  template <typename Visitor>
  void for_each_index_in_parallel(const Index3 &size, const Index cost, const Visitor &visit)
  {
    in_parallel(product(size), cost, [&](const Range part) { for_each_index(size, part, visit); });
  }

  /// A work space for each thread, which that thread makes when it first asks for it.
  template <typename Space>
  class PerThread
  {
  public:
    /// The arguments are for its constructor.
    template <typename... Arguments>
    Space &own(Arguments &&...arguments) const
    {
      std::unique_ptr<Space> &space = spaces[thread_number()];
      if (!space)
        space = std::make_unique<Space>(std::forward<Arguments>(arguments)...);
      return *space;
    }

  private:
    mutable std::array<std::unique_ptr<Space>, most_threads> spaces;
  };
} // namespace SchwarzMG::internal
