#pragma once

#include "low_order/network/ghosts.h"
#include "low_order/network/link_table.h"

#include <optional>

namespace SchwarzMG::internal
{
  /**
   * A symmetric M-matrix as a network: its energy is Σ w (u_a - u_b)² over the links, and Σ g u²
   * over the ties to the ground. No sum of these cancels, however they differ in size. The nodes of
   * a rank are cut into blocks, one per thread.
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

    struct Block
    {
      Range nodes;             ///< As places in a vector.
      LinkTable inner;         ///< Counted from its first node.
      std::vector<Link> outer; ///< From the place of one of its nodes to one outside it.
    };

    /**
     * `generate(block, add)` calls `add(unknown, unknown or ground, weight)` for some links, and
     * is called twice. They may join any unknowns, but those in that block are the cheapest.
     * Collective.
     */
    template <typename Generator>
    Network(Ownership its_ownership, const std::vector<Range> &nodes_of_blocks,
            const Generator &generate);

    Ownership ownership;
    std::vector<Block> blocks;
    Buffer<double> ties; ///< [own node]

    Index n_own() const { return ties.size(); }
    Ghosts &ghosts() { return *its_ghosts; }
    const Ghosts &ghosts() const { return *its_ghosts; }

    /// That of the matrix.
    Buffer<double> diagonal() const;

    /// Calls `visit(block)` on all threads.
    template <typename Visitor>
    void for_each_block(const Visitor &visit) const
    {
      run_tasks(length(blocks), [&](const Index b) { visit(blocks[b]); });
    }

  private:
    /// Takes links between any unknowns to the blocks of their ends. Returns the inner ones, by
    /// block.
    std::vector<std::vector<Link>> distribute(const std::vector<std::vector<Link>> &strays);

    std::optional<Ghosts> its_ghosts;
  };

  template <typename Generator>
  Network::Network(Ownership its_ownership, const std::vector<Range> &nodes_of_blocks,
                   const Generator &generate)
    : ownership(std::move(its_ownership)), blocks(nodes_of_blocks.size())
  {
    std::vector<std::optional<LinkCollector>> collectors(blocks.size());
    std::vector<std::vector<Link>> strays(blocks.size());
    const auto sort_out =
      [&](const Index block, const auto &inner, const auto &tie, const auto &stray)
    {
      const auto first = static_cast<int>(ownership.own().begin + blocks[block].nodes.begin);
      const auto count = static_cast<unsigned int>(blocks[block].nodes.size());
      generate(block,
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
    const auto on_blocks = [&](const std::function<void(Index)> &task)
    { ownership.communicator().collectively([&] { run_tasks(length(blocks), task); }); };

    ownership.communicator().collectively([&] { ties = Buffer<double>(ownership.own().size()); });
    on_blocks(
      [&](const Index block)
      {
        blocks[block].nodes = nodes_of_blocks[block];
        LinkCollector &collector = collectors[block].emplace(blocks[block].nodes.size());
        sort_out(
          block, [&](const int a, const int b, double) { collector.count(a, b); },
          [](int, double) {},
          [&](const int a, const int b, const double weight) {
            strays[block].push_back({a, b, weight});
          });
      });
    strays = distribute(strays);
    on_blocks(
      [&](const Index block)
      {
        LinkCollector collector = *std::move(collectors[block]);
        for (const Link &link : strays[block])
          collector.count(link.a, link.b);
        collector.start_adding();
        sort_out(
          block,
          [&](const int a, const int b, const double weight) { collector.add(a, b, weight); },
          [own = &ties[blocks[block].nodes.begin]](const int a, const double weight)
          { own[a] += weight; },
          [](int, int, double) {});
        for (const Link &link : strays[block])
          collector.add(link.a, link.b, link.weight);
        blocks[block].inner = collector.finish();
      });
  }
} // namespace SchwarzMG::internal
