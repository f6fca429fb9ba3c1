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
    : communicator(&ownership.communicator()), own(ownership.own())
  {
    wanted.erase(std::remove_if(wanted.begin(), wanted.end(),
                                [this](const int unknown) { return own.contains(unknown); }),
                 wanted.end());
    std::sort(wanted.begin(), wanted.end());
    unknowns.assign(wanted.begin(), std::unique(wanted.begin(), wanted.end()));

    std::vector<std::vector<int>> requests(communicator->size());
    for (Index i = 0; i < length(unknowns); ++i)
    {
      const int rank = ownership.owner(unknowns[i]);
      if (requests[rank].empty())
        owners.push_back({rank, {i, i}});
      requests[rank].push_back(unknowns[i]);
      ++owners.back().entries.end;
    }
    requests = ownership.deliver(std::move(requests));
    for (int rank = 0; rank < communicator->size(); ++rank)
    {
      if (!requests[rank].empty())
        users.push_back({rank, {length(border), length(border) + length(requests[rank])}});
      for (const int unknown : requests[rank])
        border.push_back(place_of(unknown));
    }
    on_border.resize(border.size());
  }

  int Ghosts::place_of(const int unknown) const
  {
    return static_cast<int>(
      own.contains(unknown)
        ? unknown - own.begin
        : own.size() +
            (std::lower_bound(unknowns.begin(), unknowns.end(), unknown) - unknowns.begin()));
  }

  void Ghosts::exchange(const std::vector<Share> &from, double *outgoing,
                        const std::vector<Share> &to, double *incoming)
  {
    sends.clear();
    receives.clear();
    for (const auto &[rank, entries] : from)
      sends.push_back(message(rank, 0, outgoing + entries.begin, entries.size()));
    for (const auto &[rank, entries] : to)
      receives.push_back(message(rank, 0, incoming + entries.begin, entries.size()));
    if (!sends.empty() || !receives.empty())
      communicator->exchange(sends, receives);
  }

  void Ghosts::import(double *values)
  {
    for (Index i = 0; i < length(border); ++i)
      on_border[i] = values[border[i]];
    exchange(users, on_border.data(), owners, values + own.size());
  }

  void Ghosts::export_sums(double *values)
  {
    exchange(owners, values + own.size(), users, on_border.data());
    for (Index i = 0; i < length(border); ++i)
      values[border[i]] += on_border[i];
  }
} // namespace SchwarzMG::internal
