#pragma once

#include "base/communicator.h"
#include <algorithm>

namespace SchwarzMG::internal
{
  /// Unknowns that are numbered rank by rank. Trilinos and hypre number them with int.
  class Ownership
  {
  public:
    /// Collective.
    Ownership(const Communicator &communicator, Index n_own);

    /// The same unknowns, all on the first rank.
    Ownership gathered() const;

    const Communicator &communicator() const { return *ranks; }
    Range own() const { return {starts[ranks->rank()], starts[ranks->rank() + 1]}; }
    Index size() const { return starts.back(); }
    int owner(int unknown) const;

    /// Whether the first rank has them all.
    bool is_gathered() const { return starts[1] == size(); }

    /// Sends list r to rank r, and returns what has come from each. Collective.
    template <typename Item>
    std::vector<std::vector<Item>> deliver(std::vector<std::vector<Item>> lists) const
    {
      if (ranks->size() == 1)
        return lists;
      std::vector<Index> counts(lists.size());
      std::transform(lists.begin(), lists.end(), counts.begin(), length<std::vector<Item>>);
      counts = ranks->all_to_all(counts);
      std::vector<std::vector<Item>> arrivals(lists.size());
      std::vector<Message> sends, receives;
      for (int rank = 0; rank < ranks->size(); ++rank)
      {
        arrivals[rank].resize(counts[rank]);
        if (!lists[rank].empty())
          sends.push_back(message(rank, 0, lists[rank].data(), length(lists[rank])));
        if (counts[rank] > 0)
          receives.push_back(message(rank, 0, arrivals[rank].data(), counts[rank]));
      }
      ranks->exchange(sends, receives);
      return arrivals;
    }

  private:
    const Communicator *ranks;
    std::vector<Index> starts;
  };

  /// The unknowns of other ranks that this one uses. In a vector they follow its own.
  class Ghosts
  {
  public:
    /// `wanted` may have any order, repeats and own unknowns. Collective.
    Ghosts(const Ownership &ownership, std::vector<int> wanted);

    /// The length of a vector.
    Index n_places() const { return own.size() + length(unknowns); }

    int place_of(int unknown) const;
    int unknown_at(const Index place) const
    {
      return place < own.size() ? static_cast<int>(own.begin + place)
                                : unknowns[place - own.size()];
    }

    // These wait for the ranks that share an unknown with this one, and for no others.

    /// Gives each ghost the value of its owner.
    void import(double *values);

    /// Adds the value of each ghost to that of its owner.
    void export_sums(double *values);

  private:
    /// Consecutive entries of a list that go to one rank.
    struct Share
    {
      int rank;
      Range entries;
    };

    void exchange(const std::vector<Share> &from, double *outgoing, const std::vector<Share> &to,
                  double *incoming);

    const Communicator *communicator;
    Range own;
    std::vector<int> unknowns;
    std::vector<int> border; ///< The places of the own unknowns that others want.
    std::vector<Share> owners, users;
    std::vector<double> on_border;
    std::vector<Message> sends, receives;
  };
} // namespace SchwarzMG::internal
