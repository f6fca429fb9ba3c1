#include "cut/pieces/piece_halo.h"

namespace SchwarzMG::internal
{
  void PieceHalo::import(double *numbers, const Index size) const
  {
    transfer(numbers, size, false);
  }

  void PieceHalo::export_sums(double *numbers, const Index size) const
  {
    transfer(numbers, size, true);
  }

  void PieceHalo::transfer(double *numbers, const Index size, const bool adds) const
  {
    const auto &senders = adds ? ghosts : border, &receivers = adds ? border : ghosts;
    for (int d = 0; d < 3; ++d)
    {
      if (!partition.is_split(d))
        continue;
      for (int side = 0; side < 2; ++side)
      {
        outgoing[side].clear();
        for (const Index piece : senders[2 * d + side])
          outgoing[side].insert(outgoing[side].end(), numbers + piece * size,
                                numbers + (piece + 1) * size);
        incoming[side].resize(receivers[2 * d + side].size() * size);
      }
      partition.exchange<double>(
        d, {outgoing[0].data(), outgoing[1].data()}, {length(outgoing[0]), length(outgoing[1])},
        {incoming[0].data(), incoming[1].data()}, {length(incoming[0]), length(incoming[1])});
      for (int side = 0; side < 2; ++side)
      {
        const double *next = incoming[side].data();
        for (const Index piece : receivers[2 * d + side])
          for (double *entry = numbers + piece * size; entry < numbers + (piece + 1) * size;
               ++entry)
            *entry = *next++ + (adds ? *entry : 0);
      }
    }
  }
} // namespace SchwarzMG::internal
