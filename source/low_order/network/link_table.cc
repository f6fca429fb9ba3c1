#include "low_order/network/link_table.h"

#include <numeric>

namespace SchwarzMG::internal
{
  namespace
  {
    template <typename Entry>
    Buffer<Entry> leading(const Buffer<Entry> &entries, const Index count)
    {
      Buffer<Entry> result(count);
      std::copy_n(entries.data(), count, result.data());
      return result;
    }
  } // namespace

  void LinkCollector::start_adding()
  {
    std::uint32_t *starts = table.starts.data();
    const Index n_links = *(std::partial_sum(starts, starts + table.starts.size(), starts) - 1);
    table.others = Buffer<int>(n_links);
    table.weights = Buffer<double>(n_links);
  }

  LinkTable LinkCollector::finish()
  {
    const Index n_nodes = table.starts.size() - 2;
    Buffer<std::uint32_t> ends(n_nodes); // Of the latest link to each node.
    std::uint32_t n_kept = 0;
    for (std::uint32_t node = 0, link = 0; node < n_nodes; ++node)
    {
      for (const std::uint32_t first = n_kept, last = table.starts[node + 1]; link < last; ++link)
      {
        const int other = table.others[link];
        if (ends[other] > first)
          table.weights[ends[other] - 1] += table.weights[link];
        else
        {
          table.others[n_kept] = other;
          table.weights[n_kept] = table.weights[link];
          ends[other] = ++n_kept;
        }
      }
      table.starts[node + 1] = n_kept;
    }
    return {leading(table.starts, n_nodes + 1), leading(table.others, n_kept),
            leading(table.weights, n_kept)};
  }
} // namespace SchwarzMG::internal
