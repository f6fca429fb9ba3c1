#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

namespace SchwarzMG::internal
{
  /// Signed, because margins lie at negative positions, and wide enough for any field.
  using Index = std::ptrdiff_t;

  /// One index per direction. A 2D problem has one cell with one node in z.
  using Index3 = std::array<Index, 3>;

  /// The half-open interval [begin, end).
  struct Range
  {
    Index begin = 0;
    Index end = 0;

    Index size() const { return end - begin; }
    bool contains(const Index i) const { return begin <= i && i < end; }
  };

  template <typename Container>
  Index length(const Container &container)
  {
    return static_cast<Index>(container.size());
  }

  constexpr Index ceil_div(const Index a, const Index b)
  {
    return (a + b - 1) / b;
  }

  constexpr Index round_up(const Index a, const Index b)
  {
    return ceil_div(a, b) * b;
  }

  /// The remainder in [0, period), for negative `i` too.
  constexpr Index wrap(const Index i, const Index period)
  {
    return (i % period + period) % period;
  }

  inline Index product(const Index3 &a)
  {
    return a[0] * a[1] * a[2];
  }

  /// Some indices of each axis.
  using IndexBox = std::array<Range, 3>;

  inline Index3 size_of(const IndexBox &box)
  {
    return {box[0].size(), box[1].size(), box[2].size()};
  }

  /// A box of more than one index in two parts.
  inline std::array<IndexBox, 2> halves_across_longest(const IndexBox &box)
  {
    const Index3 size = size_of(box);
    const int d = size[0] > size[1] && size[0] > size[2] ? 0 : size[1] > size[2] ? 1 : 2;
    std::array<IndexBox, 2> parts = {box, box};
    parts[0][d].end = parts[1][d].begin = box[d].begin + size[d] / 2;
    return parts;
  }

  /// Share number `part` of `n_items` items that are dealt out evenly to `n_parts`.
  inline Range share(const Index n_items, const Index n_parts, const Index part)
  {
    return {n_items * part / n_parts, n_items * (part + 1) / n_parts};
  }

  /// Calls `visit` with every index below `size`, x running fastest.
  template <typename Visitor>
  void for_each_index(const Index3 &size, Visitor &&visit)
  {
    for (Index k = 0; k < size[2]; ++k)
      for (Index j = 0; j < size[1]; ++j)
        for (Index i = 0; i < size[0]; ++i)
          visit(Index3{i, j, k});
  }

  /// The position of `index` in the order of for_each_index().
  inline Index flatten(const Index3 &index, const Index3 &size)
  {
    return (index[2] * size[1] + index[1]) * size[0] + index[0];
  }

  /// The strides of an array of this size in that order.
  inline Index3 dense_strides(const Index3 &size)
  {
    return {1, size[0], size[0] * size[1]};
  }

  /// A copy of `index` with another entry in direction `d`.
  inline Index3 with(Index3 index, const int d, const Index value)
  {
    index[d] = value;
    return index;
  }

  /// Counts the solids, or the materials, from 1. There is one for each cell, so it is short.
  using BodyNumber = std::uint16_t;
} // namespace SchwarzMG::internal
