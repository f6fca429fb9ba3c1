#include "low_order/sparse_solver.h"

#include <numeric>

namespace SchwarzMG::internal
{
  SparseRows::SparseRows(const Network &network)
    : own(network.ownership.own()), starts(own.size() + 2)
  {
    const Buffer<double> diagonal = network.diagonal();
    const auto for_each_entry = [&](const auto &visit)
    {
      network.for_each_subnet(
        [&](const Network::Subnet &subnet)
        {
          const Index first = subnet.nodes.begin;
          for (Index row = first; row < subnet.nodes.end; ++row)
            visit(row, row, diagonal[row]);
          subnet.inner.for_each(
            [&](const int a, const int b, const double weight)
            {
              visit(first + a, first + b, -weight);
              visit(first + b, first + a, -weight);
            });
          for (const auto &[a, b, weight] : subnet.outer)
            visit(a, b, -weight);
        });
    };
    for_each_entry([&](const Index row, Index, double) { ++starts[row + 2]; });
    std::partial_sum(starts.begin(), starts.end(), starts.begin());
    columns.resize(starts.back());
    values.resize(starts.back());
    for_each_entry(
      [&](const Index row, const Index place, const double value)
      {
        const Index entry = starts[row + 1]++;
        columns[entry] = network.ghosts().unknown_at(place);
        values[entry] = value;
      });
    starts.pop_back();
  }
} // namespace SchwarzMG::internal
