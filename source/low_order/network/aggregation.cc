#include "low_order/network/aggregation.h"

namespace SchwarzMG::internal
{
  namespace
  {
    struct PairingThresholds
    {
      /// Of the diagonal. With a tie of this share, the smoother alone removes the node's error.
      static constexpr double firm_tie = 0.2;

      /// A later partner must be this much tighter, which keeps the groups of a smooth ν regular.
      static constexpr double preference = 1.25;

      /// Of the diagonal. A node that is left over follows a neighbour whose link has this share.
      /// Else a stiff body would lose only one of its many soft neighbours at a time.
      static constexpr double leading_link = 0.3;
    };

    constexpr int unmatched = -2;
    constexpr int n_rounds = 3;

    /// Numbers the nodes that are `unmatched` by pair, and returns how many pairs and singles there
    /// are.
    int pair_up(const LinkTable &links, const double *diagonal, const double loosest,
                Buffer<int> &groups)
    {
      int count = 0;
      for (int node = 0; node < links.n_nodes(); ++node)
      {
        if (groups[node] != unmatched)
          continue;
        int partner = node;
        double tightest = 1 / loosest;
        const double own = 1 / diagonal[node];
        for (Index link = links.starts[node]; link < links.starts[node + 1]; ++link)
          if (const int other = links.others[link]; groups[other] == unmatched)
            if (const double tightness = links.weights[link] * (own + 1 / diagonal[other]);
                tightness > tightest)
            {
              tightest = PairingThresholds::preference * tightness;
              partner = other;
            }
        groups[node] = groups[partner] = count++;
      }
      return count;
    }

    /// Lets singles join pairs, and returns how many groups are left.
    int attach_singles(const LinkTable &links, const double *diagonal, const int count,
                       Buffer<int> &groups)
    {
      std::vector<int> sizes(count), targets(count, unmatched);
      for (Index node = 0; node < groups.size(); ++node)
        ++sizes[groups[node]];
      std::vector<double> shares(count, PairingThresholds::leading_link);
      const auto offer = [&](const int node, const int other, const double weight)
      {
        if (const int own = groups[node];
            sizes[own] == 1 && sizes[groups[other]] > 1 && weight > shares[own] * diagonal[node])
        {
          shares[own] = weight / diagonal[node];
          targets[own] = groups[other];
        }
      };
      links.for_each(
        [&](const int a, const int b, const double weight)
        {
          offer(a, b, weight);
          offer(b, a, weight);
        });
      int n_left = 0;
      std::vector<int> numbers(count);
      for (int group = 0; group < count; ++group)
        numbers[group] = targets[group] == unmatched ? n_left++ : unmatched;
      for (Index node = 0; node < groups.size(); ++node)
        groups[node] =
          numbers[targets[groups[node]] == unmatched ? groups[node] : targets[groups[node]]];
      return n_left;
    }

    Buffer<double> summed(const double *values, const Buffer<int> &groups, const int count)
    {
      Buffer<double> sums(count);
      for (Index node = 0; node < groups.size(); ++node)
        if (groups[node] != Network::ground)
          sums[groups[node]] += values[node];
      return sums;
    }

    /// Adds the links to the ground to `ties`.
    LinkTable contracted(const LinkTable &links, const Buffer<int> &groups, Buffer<double> &ties)
    {
      LinkCollector collector(ties.size());
      links.for_each(
        [&](const int a, const int b, const double weight)
        {
          const auto [low, high] = std::minmax(groups[a], groups[b]);
          if (low != high && low == Network::ground)
            ties[high] += weight;
          else if (low != high)
            collector.count(low, high);
        });
      collector.start_adding();
      links.for_each(
        [&](const int a, const int b, const double weight)
        {
          if (const auto [low, high] = std::minmax(groups[a], groups[b]);
              low != high && low != Network::ground)
            collector.add(low, high, weight);
        });
      return collector.finish();
    }
  } // namespace

  Aggregates aggregate(const LinkTable &links, const double *ties, const double *diagonal,
                       const double loosest)
  {
    Aggregates result;
    Buffer<double> diagonals; // The sums over each group, with its inner links.
    for (int round = 0; round < n_rounds; ++round)
    {
      const LinkTable &present = round == 0 ? links : result.links;
      Buffer<int> groups(present.n_nodes());
      for (Index node = 0; node < groups.size(); ++node)
        groups[node] = round == 0 && !(ties[node] < PairingThresholds::firm_tie * diagonal[node])
                         ? Network::ground
                         : unmatched;
      int count = pair_up(present, diagonal, loosest, groups);
      if (round == n_rounds - 1)
        count = attach_singles(present, diagonal, count, groups);

      diagonals = summed(diagonal, groups, count);
      diagonal = diagonals.data();
      result.ties = summed(ties, groups, count);
      ties = result.ties.data();
      result.links = contracted(present, groups, result.ties);
      if (round == 0)
        result.of_nodes = std::move(groups);
      else
        for (Index node = 0; node < result.of_nodes.size(); ++node)
          if (int &group = result.of_nodes[node]; group != Network::ground)
            group = groups[group];
    }
    return result;
  }
} // namespace SchwarzMG::internal
