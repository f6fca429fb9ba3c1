#pragma once

#include "base/threads.h"

namespace SchwarzMG::internal
{
  /// The stretches of an array that may hold anything but zeros. Passes share them among the
  /// threads.
  class Usage
  {
  public:
    /// All entries.
    explicit Usage(const Index size = 0) : n_entries(size), n_used(size) {}

    /// The stretches rise, and do not overlap.
    Usage(Index size, std::vector<Range> stretches);

    Index size() const { return n_entries; }
    bool is_whole() const { return !stretches; }

    /// Calls `visit(entries)` for portions that make up the stretches.
    void for_each(const std::function<void(Range)> &visit) const;

    /// The same, and adds up what it returns.
    template <typename Result, typename Visitor>
    Result sum(const Visitor &visit) const
    {
      const Index n_parts = count_parts(n_used, 1);
      std::vector<Result> results(n_parts);
      run_tasks(n_parts,
                [&](const Index part)
                {
                  for_each_in(part, n_parts,
                              [&](const Range entries)
                              { results[part] = results[part] + visit(entries); });
                });
      for (Index part = 1; part < n_parts; ++part)
        results[0] = results[0] + results[part];
      return results[0];
    }

  private:
    void for_each_in(Index part, Index n_parts, const std::function<void(Range)> &visit) const;

    Index n_entries, n_used;
    std::shared_ptr<const std::vector<Range>> stretches;
  };
} // namespace SchwarzMG::internal
