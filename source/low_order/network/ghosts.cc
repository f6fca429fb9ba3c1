#include "low_order/network/ghosts.h"

namespace SchwarzMG::internal
{
  Ownership::Ownership(const Communicator &communicator, const Index n_own)
    : ranks(&communicator), starts{0}
  {
    for (const double count : communicator.gather({static_cast<double>(n_own)}))
      starts.push_back(starts.back() + static_cast<Index>(count));
  }

  Ownership Ownership::gathered() const
  {
    Ownership result = *this;
    std::fill(result.starts.begin() + 1, result.starts.end(), size());
    return result;
  }

  int Ownership::owner(const int unknown) const
  {
    return static_cast<int>(std::upper_bound(starts.begin(), starts.end(), unknown) -
                            starts.begin()) -
           1;
  }

  Ghosts::Ghosts(const Ownership &ownership, std::vector<int> wanted)
    : exchange(ownership.communicator()), own(ownership.own())
  {
    wanted.erase(std::remove_if(wanted.begin(), wanted.end(),
                                [this](const int unknown) { return own.contains(unknown); }),
                 wanted.end());
    std::sort(wanted.begin(), wanted.end());
    unknowns.assign(wanted.begin(), std::unique(wanted.begin(), wanted.end()));

    std::vector<std::vector<int>> requests(ownership.communicator().size());
    for (Index i = 0; i < length(unknowns); ++i)
    {
      const int rank = ownership.owner(unknowns[i]);
      requests[rank].push_back(unknowns[i]);
      exchange.add_copies(rank, {own.size() + i, own.size() + i + 1});
    }
    requests = ownership.communicator().deliver(std::move(requests));
    for (int rank = 0; rank < length(requests); ++rank)
      for (const int unknown : requests[rank])
        exchange.add_originals(rank, {unknown - own.begin, unknown - own.begin + 1});
  }

  int Ghosts::place_of(const int unknown) const
  {
    return static_cast<int>(
      own.contains(unknown)
        ? unknown - own.begin
        : own.size() +
            (std::lower_bound(unknowns.begin(), unknowns.end(), unknown) - unknowns.begin()));
  }

} // namespace SchwarzMG::internal
