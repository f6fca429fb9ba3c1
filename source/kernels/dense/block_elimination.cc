#include "kernels/dense/block_elimination.h"

#include "kernels/dense/lapack.h"

#include <set>

namespace SchwarzMG::internal
{
  void BlockGraph::add_link(const Index row, const Index column, const Block &block)
  {
    Block &sum =
      links.try_emplace(std::minmax(row, column), block.n_rows(), block.n_rows()).first->second;
    sum.add(1, row < column ? block : block.transposed());
  }

  BlockElimination::BlockElimination(const Index n_nodes,
                                     const std::vector<std::pair<Index, Index>> &links)
  {
    std::vector<std::set<Index>> neighbours(n_nodes);
    for (const auto &[a, b] : links)
    {
      neighbours[a].insert(b);
      neighbours[b].insert(a);
    }
    std::set<std::pair<Index, Index>> by_degree;
    for (Index node = 0; node < n_nodes; ++node)
      by_degree.emplace(length(neighbours[node]), node);
    while (!by_degree.empty())
    {
      const Index pivot = by_degree.extract(by_degree.begin()).value().second;
      list.push_back({pivot, pivot});
      for (const Index node : neighbours[pivot])
      {
        list.push_back({node, pivot});
        std::set<Index> &its = neighbours[node];
        by_degree.erase({length(its), node});
        its.insert(neighbours[pivot].begin(), neighbours[pivot].end());
        its.erase(node);
        its.erase(pivot);
        by_degree.emplace(length(its), node);
      }
    }
  }

  void BlockElimination::factorize(BlockGraph matrix, const double shift,
                                   const std::function<void(Index, const Block &)> &store) const
  {
    const Index n = matrix.diagonal[0].n_rows();
    for (Block &block : matrix.diagonal)
      for (Index i = 0; i < n; ++i)
        block[i][i] *= 1 + shift;

    // With the pivot's D⁻¹ = Fᵀ F, each neighbour has the half H = F A(pivot, neighbour).
    Block factor, result;
    std::vector<std::pair<Index, Block>> halves;
    for (Index e = 0; e < length(list); ++e)
    {
      const auto [node, pivot] = list[e];
      result.reinit(n, n);
      if (node == pivot)
      {
        factor = inverse_factor(matrix.diagonal[pivot], 0).transposed();
        halves.clear();
        add_transposed_product(result, factor, factor, Skip::below_diagonal_of_c);
        result.mirror();
        store(e, result);
        continue;
      }
      const Block link = std::move(matrix.links.extract(std::minmax(node, pivot)).mapped());
      const Block half = factor * (pivot < node ? link : link.transposed());
      Block negative(n, n);
      negative.add(-1, half);
      add_transposed_product(result, negative, factor);
      store(e, result);

      add_transposed_product(matrix.diagonal[node], negative, half);
      for (const auto &[other, its_half] : halves)
      {
        result.reinit(n, n);
        add_transposed_product(result, negative, its_half);
        matrix.add_link(node, other, result);
      }
      halves.emplace_back(node, half);
    }
  }
} // namespace SchwarzMG::internal
