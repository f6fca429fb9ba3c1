#include "low_order/sparse_solver.h"
#include "support/random.h"

#include <gtest/gtest.h>

namespace SchwarzMG::tests
{
  namespace
  {
    /// A grid with holes and random weights, a few ties, and a hub that many nodes hang on.
    std::vector<Network::Link> random_links(Random &random, const Index3 &size)
    {
      const double orders = random.real(0, 8), holes = random.real(0, 0.2);
      const auto weight = [&] { return std::pow(10, orders * random.real(0, 1)); };
      std::vector<Network::Link> links;
      for_each_index(
        size,
        [&](const Index3 &node)
        {
          const auto own = static_cast<int>(flatten(node, size));
          for (int d = 0; d < 3; ++d)
            if (node[d] > 0 && (d == 0 || random.real(0, 1) > holes))
              links.push_back(
                {own, static_cast<int>(flatten(with(node, d, node[d] - 1), size)), weight()});
          if (node[0] == 0)
            links.push_back({own, Network::ground, 0.01 * weight()});
          if (own % 17 == 1)
            links.push_back({0, own, weight()});
        });
      return links;
    }

    /// Each rank and each subnet adds a random share of the links, wherever they lie.
    void expect_solved(const unsigned int seed, const Communicator &communicator)
    {
      Random random(seed);
      const Index3 size = {random.integer(1, 60), random.integer(1, 40), random.coin() ? 1 : 20};
      const std::vector<Network::Link> links = random_links(random, size);
      std::vector<double> exact(product(size)), load(exact.size());
      for (double &value : exact)
        value = random.real(0, 1);
      const auto difference = [](const std::vector<double> &u, const Network::Link &link)
      { return u[link.a] - (link.b == Network::ground ? 0 : u[link.b]); };
      for (const Network::Link &link : links)
      {
        load[link.a] += link.weight * difference(exact, link);
        if (link.b != Network::ground)
          load[link.b] -= link.weight * difference(exact, link);
      }

      const ThreadScope scope(random.integer(1, 4));
      const Range own = share(length(exact), communicator.size(), communicator.rank());
      std::vector<Range> subnets;
      for (Index b = 0; b < n_threads(); ++b)
        subnets.push_back(share(own.size(), n_threads(), b));
      const auto generate = [&](const Index subnet, const auto &add)
      {
        for (Index l = communicator.rank() * length(subnets) + subnet; l < length(links);
             l += communicator.size() * length(subnets))
          add(links[l].a, links[l].b, links[l].weight);
      };
      constexpr double reduction = 1e-5;
      auto values =
        Buffer<double>::copy_of(std::vector(load.begin() + own.begin, load.begin() + own.end));
      make_network_multigrid(Network({communicator, own.size()}, subnets, generate), reduction)
        ->apply(values);
      std::vector<double> error =
        communicator.gather({values.data(), values.data() + values.size()});
      std::transform(error.begin(), error.end(), exact.begin(), error.begin(), std::minus<>());

      double left = 0, whole = 0;
      for (const Network::Link &link : links)
      {
        left += link.weight * std::pow(difference(error, link), 2);
        whole += link.weight * std::pow(difference(exact, link), 2);
      }
      EXPECT_LT(std::sqrt(left / whole), 10 * reduction) << "seed " << seed;
    }
  } // namespace

  TEST(NetworkMultigrid, ReducesTheErrorAsAsked)
  {
    const Communicator self(MPI_COMM_SELF);
    for (unsigned int seed = 0; seed < 30; ++seed)
      expect_solved(seed, self);
  }

  TEST(Parallel, NetworkMultigridReducesTheErrorAsAsked)
  {
    const Communicator world(MPI_COMM_WORLD);
    for (unsigned int seed = 0; seed < 6; ++seed)
      expect_solved(seed, world);
  }
} // namespace SchwarzMG::tests
