#include "deal_ii/vector_map.h"

#include <numeric>

namespace SchwarzMG::internal
{
  namespace
  {
    /// One message for each rank that has cells in `counts`, over consecutive parts of `data`.
    template <typename T>
    std::vector<Message> messages_for(const std::vector<Index> &counts, T *data,
                                      const Index per_cell)
    {
      std::vector<Message> messages;
      for (int rank = 0; rank < length(counts); ++rank)
        if (counts[rank] > 0)
        {
          messages.push_back(message(rank, 0, data, counts[rank] * per_cell));
          data += counts[rank] * per_cell;
        }
      return messages;
    }
  } // namespace

  VectorMap::VectorMap(DofCells dof_cells, const Partition &partition, const Layout &layout)
    : communicator(partition.communicator()), layout(layout),
      positions(std::move(dof_cells.positions))
  {
    const auto offset_of = [&](Index3 cell)
    {
      for (int d = 0; d < 3; ++d)
        cell[d] -= partition.cells(d).begin;
      return layout.cell_offset(cell);
    };
    const auto order = [&](const DofCells::Cell &cell)
    {
      return std::array<Index, 4>{partition.owner(cell.index), cell.index[2], cell.index[1],
                                  cell.index[0]};
    };
    std::sort(dof_cells.cells.begin(), dof_cells.cells.end(),
              [&](const auto &a, const auto &b) { return order(a) < order(b); });

    const Index per_cell = product(layout.nodes_per_cell);
    std::vector<Index> n_leaving(communicator.size());
    std::vector<Index3> leaving_cells;
    for (const DofCells::Cell &cell : dof_cells.cells)
      if (const int owner = partition.owner(cell.index); owner == communicator.rank())
        staying.push_back({cell.first, offset_of(cell.index), cell.contiguous});
      else
      {
        leaving.push_back({cell.first, length(leaving) * per_cell, cell.contiguous});
        leaving_cells.push_back(cell.index);
        ++n_leaving[owner];
      }

    const std::vector<Index> n_arriving = communicator.all_to_all(n_leaving);
    std::vector<Index3> arriving_cells(
      std::accumulate(n_arriving.begin(), n_arriving.end(), Index(0)));
    communicator.exchange(messages_for(n_leaving, leaving_cells.data(), 1),
                          messages_for(n_arriving, arriving_cells.data(), 1));
    for (const Index3 &cell : arriving_cells)
      arriving.push_back({length(arriving) * per_cell, offset_of(cell), true});

    leaving_values = Buffer<double>(length(leaving) * per_cell);
    arriving_values = Buffer<double>(length(arriving) * per_cell);
    leaving_messages = messages_for(n_leaving, leaving_values.data(), per_cell);
    arriving_messages = messages_for(n_arriving, arriving_values.data(), per_cell);
  }

  template <typename Copy>
  void VectorMap::for_each_node(const std::vector<Link> &links, const double *field,
                                const Index row, const Index plane, const Copy &copy) const
  {
    const auto copy_cell = [](const Link link, const Index3 n, const double *field, const Index row,
                              const Index plane, const Copy copy)
    {
      constexpr Index ahead = 4 * cache_line<double>; // The next cells go on in the same rows.
      Index first = link.first;
      for (Index k = 0; k < n[2]; ++k)
        for (Index j = 0; j < n[1]; ++j, first += n[0])
        {
          const Index offset = link.offset + k * plane + j * row;
          for (Index i = 0; i < n[0]; i += cache_line<double>)
            __builtin_prefetch(field + offset + ahead + i);
#pragma omp simd simdlen(4)
          for (Index i = 0; i < n[0]; ++i)
            copy(first + i, offset + i);
        }
    };
    const Index3 &n = layout.nodes_per_cell;
    const auto copy_link = [&](const Link &link)
    {
      if (link.contiguous)
        vectorized([&] { copy_cell(link, n, field, row, plane, copy); });
      else
        for_each_index(n,
                       [&](const Index3 &node)
                       {
                         copy(positions[link.first + flatten(node, n)],
                              link.offset + node[2] * plane + node[1] * row + node[0]);
                       });
    };
    for_each_in_parallel(length(links), product(n), [&](const Index l) { copy_link(links[l]); });
  }

  void VectorMap::to_field(const double *vector, const double factor, Field<double> &field) const
  {
    const auto copy = [](const double *from, const double scale, double *to)
    {
      return [=](const Index in_vector, const Index in_field)
      { to[in_field] = scale * from[in_vector]; };
    };
    const Index3 &n = layout.nodes_per_cell;
    for_each_node(leaving, leaving_values.data(), n[0], n[0] * n[1],
                  copy(vector, factor, leaving_values.data()));
    communicator.exchange(leaving_messages, arriving_messages);
    for_each_node(arriving, field.data(), layout.row, layout.plane,
                  copy(arriving_values.data(), 1, field.data()));
    for_each_node(staying, field.data(), layout.row, layout.plane,
                  copy(vector, factor, field.data()));
  }

  void VectorMap::to_vector(const Field<double> &field, const double factor, double *vector) const
  {
    const auto copy = [](const double *from, const double scale, double *to)
    {
      return [=](const Index in_vector, const Index in_field)
      { to[in_vector] = scale * from[in_field]; };
    };
    const Index3 &n = layout.nodes_per_cell;
    for_each_node(arriving, field.data(), layout.row, layout.plane,
                  copy(field.data(), 1, arriving_values.data()));
    communicator.exchange(arriving_messages, leaving_messages);
    for_each_node(leaving, leaving_values.data(), n[0], n[0] * n[1],
                  copy(leaving_values.data(), factor, vector));
    for_each_node(staying, field.data(), layout.row, layout.plane,
                  copy(field.data(), factor, vector));
  }
} // namespace SchwarzMG::internal
