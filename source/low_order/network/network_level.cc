#include "low_order/network/network_level.h"

#include "low_order/network/aggregation.h"

#include <limits>
#include <numeric>

namespace SchwarzMG::internal
{
  namespace
  {
    struct LevelThresholds
    {
      /// Of an outer link, which the smoother adds to the diagonal. Without it, a stiff link would
      /// only swap the errors of its ends.
      static constexpr double outer_damping = 0.5;

      /// With fewer nodes in all, or per rank, the messages take longer than the work on one rank.
      static constexpr Index least_shared = 4000;
      static constexpr Index least_per_rank = 16;
    };
  } // namespace

  NetworkLevel::NetworkLevel(Network its_network) : network(std::move(its_network)) {}

  Network NetworkLevel::coarsen(const double loosest, const bool gathers)
  {
    const Communicator &communicator = network.ownership.communicator();
    const Index n_subnets = length(network.subnets);
    std::vector<Aggregates> groups(n_subnets);
    Buffer<double> numbers; // The coarse unknown of each node, which the ghosts need too.
    communicator.collectively(
      [&]
      {
        numbers = Buffer<double>(network.ghosts().n_places());
        inverse_diagonal = network.diagonal();
        run_tasks(n_subnets,
                  [&](const Index b)
                  {
                    const auto &[nodes, inner, outer] = network.subnets[b];
                    groups[b] = aggregate(inner, &network.ties[nodes.begin],
                                          &inverse_diagonal[nodes.begin], loosest);
                    for (const Network::Link &link : outer)
                      inverse_diagonal[link.a] += LevelThresholds::outer_damping * link.weight;
                    for (Index i = nodes.begin; i < nodes.end; ++i)
                      inverse_diagonal[i] = inverse_diagonal[i] > std::numeric_limits<double>::min()
                                              ? 1 / inverse_diagonal[i]
                                              : 0;
                  });
      });

    std::vector<Index> firsts = {0};
    for (const Aggregates &of_subnet : groups)
      firsts.push_back(firsts.back() + of_subnet.size());
    const Ownership made(communicator, firsts.back());
    const Ownership ownership =
      gathers || made.size() < std::max(LevelThresholds::least_shared,
                                        LevelThresholds::least_per_rank * communicator.size())
        ? made.gathered()
        : made;
    std::vector<int> moved(ownership.own().size() == 0 ? firsts.back() : 0);
    std::iota(moved.begin(), moved.end(), static_cast<int>(made.own().begin));
    coarse_ghosts.emplace(ownership, std::move(moved));

    // Whether they stay or move, a rank's aggregates come first in its coarse vectors.
    aggregates.resize(n_subnets);
    for (Index b = 0; b < n_subnets; ++b)
      coarse_places.push_back({firsts[b], firsts[b + 1]});
    run_tasks(n_subnets,
              [&](const Index b)
              {
                aggregates[b] = std::move(groups[b].of_nodes);
                double *own = &numbers[network.subnets[b].nodes.begin];
                for (Index i = 0; i < aggregates[b].size(); ++i)
                  own[i] = static_cast<double>(
                    aggregates[b][i] == Network::ground
                      ? Network::ground
                      : made.own().begin + (aggregates[b][i] += static_cast<int>(firsts[b])));
              });
    network.ghosts().exchange.import(numbers.data());

    const Index n_own = ownership.own().size();
    const Index n_coarse_subnets =
      gathers || n_own != firsts.back()
        ? 1
        : std::min(n_subnets, count_parts(n_own, Network::cost_of_node));
    std::vector<Range> nodes;
    for (Index c = 0; c < n_coarse_subnets; ++c)
      nodes.push_back({firsts[share(n_subnets, n_coarse_subnets, c).begin],
                       firsts[share(n_subnets, n_coarse_subnets, c).end]});
    nodes.back().end = n_own;
    return {ownership, nodes,
            [&](const Index c, const auto &add)
            {
              for (Index b = share(n_subnets, n_coarse_subnets, c).begin;
                   b < share(n_subnets, n_coarse_subnets, c).end; ++b)
              {
                const auto first = static_cast<int>(made.own().begin + firsts[b]);
                groups[b].links.for_each([&](const int low, const int high, const double weight)
                                         { add(first + low, first + high, weight); });
                for (int group = 0; group < groups[b].size(); ++group)
                  add(first + group, Network::ground, groups[b].ties[group]);

                // Both ends have an outer link, and the one with the higher aggregate adds it.
                for (const Network::Link &link : network.subnets[b].outer)
                  if (numbers[link.a] > numbers[link.b])
                    add(static_cast<int>(numbers[link.a]), static_cast<int>(numbers[link.b]),
                        link.weight);
              }
            }};
  }

  void NetworkLevel::add_outer_terms(const Network::Subnet &subnet, const double *z, double *sums)
  {
    for (const auto &[a, b, weight] : subnet.outer)
      sums[a] += weight * (z[b] + LevelThresholds::outer_damping * z[a]);
  }

  void NetworkLevel::descend(double *z, const double *r, double *work, double *coarse_r)
  {
    // The residual of a node is what the nodes that come after it in the sweep bring to it.
    network.for_each_subnet(
      [&](const Network::Subnet &subnet)
      {
        const Index first = subnet.nodes.begin;
        const std::uint32_t *starts = subnet.inner.starts.data();
        const int *others = subnet.inner.others.data();
        const double *weights = subnet.inner.weights.data(), *loads = r + first,
                     *scales = &inverse_diagonal[first];
        double *values = z + first, *rest = work + first;
        for (Index i = subnet.nodes.size() - 1; i >= 0; --i)
        {
          const Index begin = starts[i], end = starts[i + 1];
          double sum = loads[i];
          for (Index link = end - 1; link >= begin; --link)
            sum += weights[link] * values[others[link]];
          const double value = values[i] = scales[i] * sum;
          rest[i] = 0;
          for (Index link = begin; link < end; ++link)
            rest[others[link]] += weights[link] * value;
        }
      });
    network.ghosts().exchange.import(z);
    std::fill(coarse_r + coarse_places.back().end, coarse_r + n_coarse_places(), 0.);
    run_tasks(length(aggregates),
              [&](const Index b)
              {
                add_outer_terms(network.subnets[b], z, work);
                std::fill(coarse_r + coarse_places[b].begin, coarse_r + coarse_places[b].end, 0.);
                const double *rest = work + network.subnets[b].nodes.begin;
                const int *groups = aggregates[b].data();
                for (Index i = 0; i < aggregates[b].size(); ++i)
                  if (groups[i] != Network::ground)
                    coarse_r[groups[i]] += rest[i];
              });
    coarse_ghosts->exchange.export_sums(coarse_r);
  }

  void NetworkLevel::ascend(double *z, const double *r, double *work, double *coarse_z)
  {
    coarse_ghosts->exchange.import(coarse_z);
    run_tasks(length(aggregates),
              [&](const Index b)
              {
                const Index first = network.subnets[b].nodes.begin;
                const int *groups = aggregates[b].data();
                for (Index i = 0; i < aggregates[b].size(); ++i)
                {
                  z[first + i] += groups[i] != Network::ground ? coarse_z[groups[i]] : 0;
                  work[first + i] = r[first + i];
                }
              });
    network.ghosts().exchange.import(z);
    network.for_each_subnet([&](const Network::Subnet &subnet)
                            { add_outer_terms(subnet, z, work); });
    network.for_each_subnet(
      [&](const Network::Subnet &subnet)
      {
        const Index first = subnet.nodes.begin;
        const std::uint32_t *starts = subnet.inner.starts.data();
        const int *others = subnet.inner.others.data();
        const double *weights = subnet.inner.weights.data(), *scales = &inverse_diagonal[first];
        double *values = z + first, *loads = work + first;
        for (Index i = 0; i < subnet.nodes.size(); ++i)
        {
          const Index begin = starts[i], end = starts[i + 1];
          double sum = 0;
          for (Index link = begin; link < end; ++link)
            sum += weights[link] * values[others[link]];
          const double value = values[i] = scales[i] * (sum + loads[i]);
          for (Index link = begin; link < end; ++link)
            loads[others[link]] += weights[link] * value;
        }
      });
  }

  void NetworkLevel::vmult(double *out, double *in)
  {
    network.ghosts().exchange.import(in);
    network.for_each_subnet(
      [&](const Network::Subnet &subnet)
      {
        const Index first = subnet.nodes.begin;
        const std::uint32_t *starts = subnet.inner.starts.data();
        const int *others = subnet.inner.others.data();
        const double *weights = subnet.inner.weights.data(), *ties = &network.ties[first],
                     *values = in + first;
        double *image = out + first;
        for (Index i = subnet.nodes.size() - 1; i >= 0; --i)
        {
          const double value = values[i];
          double sum = ties[i] * value;
          for (Index link = starts[i], end = starts[i + 1]; link < end; ++link)
          {
            const double flow = weights[link] * (value - values[others[link]]);
            sum += flow;
            image[others[link]] -= flow;
          }
          image[i] = sum;
        }
        for (const auto &[a, b, weight] : subnet.outer)
          out[a] += weight * (in[a] - in[b]);
      });
  }
} // namespace SchwarzMG::internal
