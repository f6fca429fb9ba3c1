#include "cut/pieces/piece_halo.h"

namespace SchwarzMG::internal
{
  void PieceHalo::import(double *numbers, const Index size) const
  {
    transfer(
      border, ghosts, size, [=](const Index piece) { return numbers + piece * size; },
      [=](const Index piece, const double *given)
      { std::copy_n(given, size, numbers + piece * size); });
  }

  void PieceHalo::export_sums(double *numbers, const Index size) const
  {
    send_to_owners(
      size, [=](const Index piece) { return numbers + piece * size; },
      [=](const Index piece, const double *given)
      {
        std::transform(given, given + size, numbers + piece * size, numbers + piece * size,
                       std::plus<>());
      });
  }

  void PieceHalo::transfer(const Lists &senders, const Lists &receivers, const Index size,
                           const Source &source, const Sink &sink) const
  {
    for (int d = 0; d < 3; ++d)
    {
      if (!partition.is_split(d))
        continue;
      for (int side = 0; side < 2; ++side)
      {
        outgoing[side].clear();
        for (const Index piece : senders[2 * d + side])
          outgoing[side].insert(outgoing[side].end(), source(piece), source(piece) + size);
        incoming[side].resize(receivers[2 * d + side].size() * size);
      }
      partition.exchange<double>(
        d, {outgoing[0].data(), outgoing[1].data()}, {length(outgoing[0]), length(outgoing[1])},
        {incoming[0].data(), incoming[1].data()}, {length(incoming[0]), length(incoming[1])});
      for (int side = 0; side < 2; ++side)
        for (Index i = 0; i < length(receivers[2 * d + side]); ++i)
          sink(receivers[2 * d + side][i], &incoming[side][i * size]);
    }
  }
} // namespace SchwarzMG::internal
