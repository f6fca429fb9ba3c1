#include "mesh/halo.h"

namespace SchwarzMG::internal
{
  template <typename Number>
  Halo<Number>::Halo(const Partition &partition, const Layout &layout, const Depths &overlap)
    : partition(partition), layout(layout), depths(overlap)
  {
    for (int d = 0; d < 3; ++d)
      for (int side = 0; side < 2; ++side)
        if (!partition.is_split(d) || !partition.neighbor(d, side))
          depths[d][side] = 0;

    for (int side = 0; side < 2; ++side)
    {
      Index longest = 0;
      for (int d = 0; d < 3; ++d)
      {
        counts[d][side] = product(size_of(region(d, side, Place::margin)));
        longest = std::max(longest, counts[d][side]);
      }
      outgoing[side] = Buffer<Number>(longest);
      incoming[side] = Buffer<Number>(longest);
    }
  }

  template <typename Number>
  IndexBox Halo<Number>::region(const int d, const int side, const Place place) const
  {
    IndexBox result;
    for (int e = 0; e < 3; ++e)
      result[e] = e < d ? Range{-depths[e][0], layout.n_nodes[e] + depths[e][1]}
                        : Range{0, layout.n_nodes[e]};
    const Index face = side * layout.n_nodes[d];
    const bool above_face = (side == 1) == (place == Place::margin);
    result[d] =
      above_face ? Range{face, face + depths[d][side]} : Range{face - depths[d][side], face};
    return result;
  }

  template <typename Number>
  template <typename Visitor>
  void Halo<Number>::for_each_row(Field<Number> &field, const IndexBox &region,
                                  const Visitor &visit) const
  {
    if (region[0].size() == 0)
      return;
    Index position = 0;
    for (Index k = region[2].begin; k < region[2].end; ++k)
      for (Index j = region[1].begin; j < region[1].end; ++j, position += region[0].size())
        visit(field.data() + layout.offset({region[0].begin, j, k}), region[0].size(), position);
  }

  template <typename Number>
  void Halo<Number>::send(Field<Number> &field, const int d, const Place place)
  {
    for (int side = 0; side < 2; ++side)
      for_each_row(field, region(d, side, place),
                   [&](const Number *row, const Index n, const Index position)
                   { std::copy_n(row, n, outgoing[side].data() + position); });
    partition.exchange<Number>(d, {outgoing[0].data(), outgoing[1].data()}, counts[d],
                               {incoming[0].data(), incoming[1].data()}, counts[d]);
  }

  template <typename Number>
  void Halo<Number>::import_margins(Field<Number> &field)
  {
    for (int d = 0; d < 3; ++d)
    {
      send(field, d, Place::own_layers);
      for (int side = 0; side < 2; ++side)
        for_each_row(field, region(d, side, Place::margin),
                     [&](Number *row, const Index n, const Index position)
                     { std::copy_n(incoming[side].data() + position, n, row); });
    }
  }

  template <typename Number>
  void Halo<Number>::export_margins(Field<Number> &field)
  {
    for (int d = 2; d >= 0; --d)
    {
      send(field, d, Place::margin);
      for (int side = 0; side < 2; ++side)
        for_each_row(field, region(d, side, Place::own_layers),
                     [&](Number *row, const Index n, const Index position)
                     {
                       for (Index i = 0; i < n; ++i)
                         row[i] += incoming[side][position + i];
                     });
    }
    clear_margins(field);
  }

  template <typename Number>
  void Halo<Number>::clear_margins(Field<Number> &field) const
  {
    for (int d = 0; d < 3; ++d)
      for (int side = 0; side < 2; ++side)
        for_each_row(field, region(d, side, Place::margin),
                     [](Number *row, const Index n, Index) { std::fill_n(row, n, Number(0)); });
  }

  template class Halo<float>;
  template class Halo<double>;
} // namespace SchwarzMG::internal
