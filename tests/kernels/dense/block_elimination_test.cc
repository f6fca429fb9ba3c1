#include "kernels/dense/block_elimination.h"
#include "support/random.h"

#include <gtest/gtest.h>

namespace SchwarzMG::tests
{
  namespace
  {
    using BlockVector = std::vector<std::vector<double>>;

    /// A ring with some chords. Its diagonal dominates.
    BlockGraph draw_graph(Random &random, const Index n_nodes, const Index size)
    {
      BlockGraph graph;
      const Index n_links = n_nodes + random.integer(0, 5);
      for (Index node = 0; node < n_nodes; ++node)
        graph.diagonal.emplace_back(size, size).add(12. * size, Block::identity(size));
      for (Index link = 0; link < n_links; ++link)
      {
        const Index row = link % n_nodes,
                    column = (row + (link < n_nodes ? 1 : random.integer(1, 99))) % n_nodes;
        Block block(size, size);
        for_each_index({size, size, 1},
                       [&](const Index3 &i) { block[i[0]][i[1]] = random.real(); });
        if (row != column)
          graph.add_link(row, column, block);
      }
      return graph;
    }
  } // namespace

  TEST(BlockElimination, SolvesARingWithChords)
  {
    for (unsigned int seed = 0; seed < 40; ++seed)
    {
      Random random(seed);
      const Index n_nodes = random.integer(1, 20), size = random.integer(1, 11);
      const BlockGraph graph = draw_graph(random, n_nodes, size);
      const BlockVector zeros(n_nodes, std::vector<double>(Block::padded(size)));
      BlockVector expected = zeros, b = zeros, x = zeros;
      for (Index node = 0; node < n_nodes; ++node)
      {
        std::generate_n(expected[node].begin(), size, [&] { return random.real(); });
        graph.diagonal[node].vmult_add(b[node].data(), expected[node].data());
      }
      std::vector<std::pair<Index, Index>> links;
      for (const auto &[ends, block] : graph.links)
      {
        links.push_back(ends);
        block.vmult_add(b[ends.first].data(), expected[ends.second].data());
        block.Tvmult_add(b[ends.second].data(), expected[ends.first].data());
      }

      const BlockElimination elimination(n_nodes, links);
      const std::vector<BlockElimination::Entry> &entries = elimination.entries();
      std::vector<Block> factors(entries.size());
      elimination.factorize(graph, 0,
                            [&](const Index i, const Block &block) { factors[i] = block; });
      for (Index i = 0; i < length(entries); ++i)
      {
        const auto [node, pivot] = entries[i];
        factors[i].vmult_add((node == pivot ? x : b)[node].data(), b[pivot].data());
      }
      for (Index i = length(entries) - 1; i >= 0; --i)
        if (const auto [node, pivot] = entries[i]; node != pivot)
          factors[i].Tvmult_add(x[pivot].data(), x[node].data());
      for_each_index({n_nodes, size, 1}, [&](const Index3 &i)
                     { EXPECT_NEAR(x[i[0]][i[1]], expected[i[0]][i[1]], 1e-12) << seed; });
    }
  }
} // namespace SchwarzMG::tests
