#include "mesh/halo.h"

namespace SchwarzMG::internal
{
  namespace
  {
    Halo::Depths on_split_axes(const Partition &partition, Halo::Depths depths)
    {
      for (int d = 0; d < 3; ++d)
        if (!partition.is_split(d))
          depths[d] = {};
      return depths;
    }
  } // namespace

  Halo::Halo(const Partition &partition, const Layout &layout, const Depths &overlap)
    : Halo(partition, layout.n_nodes, layout.offset({}), {1, layout.row, layout.plane},
           on_split_axes(partition, overlap))
  {
  }

  Halo::Halo(const Partition &partition, const Index3 &n_own, const Index first,
             const Index3 &strides, Depths depths)
    : axes(3, Exchange(partition.communicator()))
  {
    IndexBox known = {{{0, n_own[0]}, {0, n_own[1]}, {0, n_own[2]}}}; // With the margins so far.
    const auto for_each_row = [&](const int d, const Range &layers, const auto &visit)
    {
      IndexBox box = known;
      box[d] = layers;
      for (Index k = box[2].begin; k < box[2].end; ++k)
        for (Index j = box[1].begin, row = first + k * strides[2]; j < box[1].end; ++j)
          visit(Range{row + j * strides[1] + box[0].begin, row + j * strides[1] + box[0].end});
    };
    for (int d = 0; d < 3; ++d)
    {
      for (int side = 0; side < 2; ++side)
      {
        const std::optional<int> rank = partition.neighbor(d, side);
        const Index depth = depths[d][side] = rank ? depths[d][side] : 0, face = side * n_own[d];
        if (!rank || depth == 0)
          continue;
        const std::array<Range, 2> beside = {{{face - depth, face}, {face, face + depth}}};
        for_each_row(d, beside[1 - side],
                     [&](const Range &row) { axes[d].add_originals(*rank, row, side); });
        for_each_row(d, beside[side],
                     [&](const Range &row) { axes[d].add_copies(*rank, row, 1 - side); });
      }
      known[d] = {-depths[d][0], n_own[d] + depths[d][1]};
    }
  }
} // namespace SchwarzMG::internal
