#pragma once

#include "base/index.h"

#include <numeric>
#include <vector>

namespace SchwarzMG::internal
{
  /// Sets of indices that can be joined. The least index of a set stands for it.
  class DisjointSets
  {
  public:
    explicit DisjointSets(const Index size) : parents(size)
    {
      std::iota(parents.begin(), parents.end(), 0);
    }

    Index find(Index i)
    {
      while (parents[i] != i)
        i = parents[i] = parents[parents[i]];
      return i;
    }

    void join(const Index a, const Index b)
    {
      const Index first = find(a), second = find(b);
      parents[std::max(first, second)] = std::min(first, second);
    }

  private:
    std::vector<Index> parents;
  };
} // namespace SchwarzMG::internal
