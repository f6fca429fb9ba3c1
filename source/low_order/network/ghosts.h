#pragma once

#include "base/exchange.h"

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

    /// Between the own unknowns and the ghosts of other ranks.
    Exchange exchange;

  private:
    Range own;
    std::vector<int> unknowns;
  };
} // namespace SchwarzMG::internal
