#pragma once

#include "mesh/partition.h"

#include <functional>

namespace SchwarzMG::internal
{
  /// Passes numbers between the pieces in a brick's outermost cells and their ghosts on other
  /// ranks.
  class PieceHalo
  {
  public:
    explicit PieceHalo(const Partition &partition) : partition(partition) {}

    /// Per side 2 * direction + side of the brick, in the order in which the neighbour has them.
    std::array<std::vector<Index>, 6> border, ghosts;

    // Both take `size` numbers per piece, and are collective.

    /// Gives each ghost the numbers of its owner.
    void import(double *numbers, Index size) const;

    /// Adds the numbers of each ghost to those of its owner.
    void export_sums(double *numbers, Index size) const;

    /// The same for numbers that lie anywhere.
    using Source = std::function<const double *(Index piece)>;
    using Sink = std::function<void(Index piece, const double *numbers)>;
    void send_to_owners(const Index size, const Source &source, const Sink &sink) const
    {
      transfer(ghosts, border, size, source, sink);
    }

  private:
    using Lists = std::array<std::vector<Index>, 6>;

    void transfer(const Lists &senders, const Lists &receivers, Index size, const Source &source,
                  const Sink &sink) const;

    const Partition &partition;
    mutable std::array<std::vector<double>, 2> outgoing, incoming;
  };
} // namespace SchwarzMG::internal
