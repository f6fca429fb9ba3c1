#pragma once

#include "low_order/network/ghosts.h"
#include "low_order/network/link_table.h"

#include <optional>

namespace SchwarzMG::internal
{
  /**
   * A symmetric M-matrix as a network: its energy is Σ w (u_a - u_b)² over the links, and Σ g u²
   * over the ties to the ground. No sum of these cancels, however they differ in size. The nodes of
   * a rank are cut into subnets, one per thread.
   */
  class Network
  {
  public:
    /// The other end of a tie.
    static constexpr int ground = -1;

    static constexpr Index cost_of_node = 4; ///< In one sweep, for count_parts().

    struct Link
    {
      int a, b;
      double weight;
    };

    struct Subnet
    {
      Range nodes;             ///< As places in a vector.
      LinkTable inner;         ///< Counted from its first node.
      std::vector<Link> outer; ///< From the place of one of its nodes to one outside it.
    };

    /**
     * `generate(subnet, add)` calls `add(unknown, unknown or ground, weight)` for some links, and
     * is called twice. They may join any unknowns, but those in that subnet are the cheapest.
     * Collective.
     */
    template <typename Generator>
    Network(Ownership its_ownership, const std::vector<Range> &nodes_of_subnets,
            const Generator &generate);

    Ownership ownership;
    std::vector<Subnet> subnets;
    Buffer<double> ties; ///< [own node]

    Index n_own() const { return ties.size(); }
    Ghosts &ghosts() { return *its_ghosts; }
    const Ghosts &ghosts() const { return *its_ghosts; }

    /// That of the matrix.
    Buffer<double> diagonal() const;

    /// Calls `visit(subnet)` on all threads.
    template <typename Visitor>
    void for_each_subnet(const Visitor &visit) const
    {
      run_tasks(length(subnets), [&](const Index b) { visit(subnets[b]); });
    }

  private:
    /// Takes links between any unknowns to the subnets of their ends. Returns the inner ones, by
    /// subnet.
    std::vector<std::vector<Link>> distribute(const std::vector<std::vector<Link>> &strays);

    std::optional<Ghosts> its_ghosts;
  };

  template <typename Generator>
  Network::Network(Ownership its_ownership, const std::vector<Range> &nodes_of_subnets,
                   const Generator &generate)
    : ownership(std::move(its_ownership)), subnets(nodes_of_subnets.size())
  {
    std::vector<std::optional<LinkCollector>> collectors(subnets.size());
    std::vector<std::vector<Link>> strays(subnets.size());
    const auto sort_out =
      [&](const Index subnet, const auto &inner, const auto &tie, const auto &stray)
    {
      const auto first = static_cast<int>(ownership.own().begin + subnets[subnet].nodes.begin);
      const auto count = static_cast<unsigned int>(subnets[subnet].nodes.size());
      generate(subnet,
               [=](const int a, const int b, const double weight)
               {
                 const bool has_a = static_cast<unsigned int>(a - first) < count;
                 if (a == b)
                   return;
                 if (has_a && static_cast<unsigned int>(b - first) < count)
                   inner(a - first, b - first, weight);
                 else if (has_a && b == ground)
                   tie(a - first, weight);
                 else
                   stray(a, b, weight);
               });
    };
    const auto on_subnets = [&](const std::function<void(Index)> &task)
    { ownership.communicator().collectively([&] { run_tasks(length(subnets), task); }); };

    ownership.communicator().collectively([&] { ties = Buffer<double>(ownership.own().size()); });
    on_subnets(
      [&](const Index subnet)
      {
        subnets[subnet].nodes = nodes_of_subnets[subnet];
        LinkCollector &collector = collectors[subnet].emplace(subnets[subnet].nodes.size());
        sort_out(
          subnet, [&](const int a, const int b, double) { collector.count(a, b); },
          [](int, double) {},
          [&](const int a, const int b, const double weight) {
            strays[subnet].push_back({a, b, weight});
          });
      });
    strays = distribute(strays);
    on_subnets(
      [&](const Index subnet)
      {
        LinkCollector collector = *std::move(collectors[subnet]);
        for (const Link &link : strays[subnet])
          collector.count(link.a, link.b);
        collector.start_adding();
        sort_out(
          subnet,
          [&](const int a, const int b, const double weight) { collector.add(a, b, weight); },
          [own = &ties[subnets[subnet].nodes.begin]](const int a, const double weight)
          { own[a] += weight; },
          [](int, int, double) {});
        for (const Link &link : strays[subnet])
          collector.add(link.a, link.b, link.weight);
        subnets[subnet].inner = collector.finish();
      });
  }
} // namespace SchwarzMG::internal
