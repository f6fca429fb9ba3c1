#include "low_order/network/network.h"

#include <tuple>

namespace SchwarzMG::internal
{
  namespace
  {
    /// Both ends of a link see its parts in one order, so they get the same sum.
    void merge_equal(std::vector<Network::Link> &links)
    {
      std::sort(links.begin(), links.end(),
                [](const Network::Link &x, const Network::Link &y)
                { return std::tie(x.a, x.b, x.weight) < std::tie(y.a, y.b, y.weight); });
      std::vector<Network::Link> merged;
      for (const Network::Link &link : links)
        if (!merged.empty() && merged.back().a == link.a && merged.back().b == link.b)
          merged.back().weight += link.weight;
        else
          merged.push_back(link);
      links = std::move(merged);
    }
  } // namespace

  auto Network::distribute(const std::vector<std::vector<Link>> &strays)
    -> std::vector<std::vector<Link>>
  {
    std::vector<std::vector<Link>> by_rank(ownership.communicator().size());
    for (const std::vector<Link> &links : strays)
      for (const Link &link : links)
      {
        by_rank[ownership.owner(link.a)].push_back(link);
        if (link.b != ground)
          by_rank[ownership.owner(link.b)].push_back({link.b, link.a, link.weight});
      }

    const auto first = static_cast<int>(ownership.own().begin);
    std::vector<std::vector<Link>> inner(subnets.size());
    std::vector<int> wanted;
    for (const std::vector<Link> &links : ownership.communicator().deliver(std::move(by_rank)))
      for (const auto &[a, b, weight] : links)
      {
        const auto subnet = std::partition_point(subnets.begin(), subnets.end(),
                                                 [place = a - first](const Subnet &one)
                                                 { return one.nodes.end <= place; });
        const auto start = static_cast<int>(first + subnet->nodes.begin);
        if (b == ground)
          ties[a - first] += weight;
        else if (!subnet->nodes.contains(b - first))
        {
          subnet->outer.push_back({a - first, b, weight});
          wanted.push_back(b);
        }
        else if (a < b)
          inner[subnet - subnets.begin()].push_back({a - start, b - start, weight});
      }
    its_ghosts.emplace(ownership, std::move(wanted));
    run_tasks(length(subnets),
              [&](const Index b)
              {
                merge_equal(subnets[b].outer);
                for (Link &link : subnets[b].outer)
                  link.b = its_ghosts->place_of(link.b);
              });
    return inner;
  }

  Buffer<double> Network::diagonal() const
  {
    Buffer<double> sums = Buffer<double>::copy_of(ties);
    for_each_subnet(
      [&](const Subnet &subnet)
      {
        subnet.inner.for_each(
          [own = &sums[subnet.nodes.begin]](const int a, const int b, const double weight)
          {
            own[a] += weight;
            own[b] += weight;
          });
        for (const Link &link : subnet.outer)
          sums[link.a] += link.weight;
      });
    return sums;
  }
} // namespace SchwarzMG::internal
