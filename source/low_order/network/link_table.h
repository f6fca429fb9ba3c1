#pragma once

#include "kernels/simd/buffer.h"

#include <cstdint>

namespace SchwarzMG::internal
{
  /// The links between some nodes. Each is stored once, in the row of its lower node.
  struct LinkTable
  {
    Buffer<std::uint32_t> starts;
    Buffer<int> others;
    Buffer<double> weights;

    Index n_nodes() const { return starts.size() - 1; }

    /// Calls `visit(lower node, upper node, weight)`.
    template <typename Visitor>
    void for_each(const Visitor &visit) const
    {
      for (int node = 0, end = static_cast<int>(n_nodes()); node < end; ++node)
        for (Index link = starts[node], last = starts[node + 1]; link < last; ++link)
          visit(node, others[link], weights[link]);
    }
  };

  /// Makes a LinkTable in two rounds over links in any order. Those between the same two nodes add
  /// up.
  class LinkCollector
  {
  public:
    explicit LinkCollector(const Index n_nodes)
    {
      table.starts = Buffer<std::uint32_t>(n_nodes + 2);
    }

    void count(const int a, const int b) { ++table.starts[std::min(a, b) + 2]; }

    void start_adding();

    void add(const int a, const int b, const double weight)
    {
      const std::uint32_t link = table.starts[std::min(a, b) + 1]++;
      table.others[link] = std::max(a, b);
      table.weights[link] = weight;
    }

    LinkTable finish();

  private:
    LinkTable table;
  };
} // namespace SchwarzMG::internal
