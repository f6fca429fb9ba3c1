#include "discretization/pieces/cluster_inverses.h"

#include "discretization/pieces/piece_matrix.h"

namespace SchwarzMG::internal
{
  /// Collects the blocks of each cluster, from other ranks too, and factorizes them.
  template <typename Number>
  class ClusterInverses<Number>::Builder
  {
  public:
    Builder(ClusterInverses &result, const PieceMatrix &matrix,
            const std::function<Block(Index)> &diagonal)
      : result(result), clusters(result.clusters), matrix(matrix), diagonal(diagonal),
        n(matrix.n_modes), n_rows(length(clusters.pieces)), parts(clusters.clusters.size())
    {
    }

    /// Collective.
    void share_blocks()
    {
      const Communicator &communicator = result.communicator;
      std::vector<std::vector<double>> outgoing(communicator.size());
      communicator.collectively(
        [&]
        {
          for (const PieceClusters::Cluster &cluster : clusters.clusters)
            for (const int rank : cluster.partners)
              pack(cluster, outgoing[rank]);
        });
      const std::vector<std::vector<double>> incoming = communicator.deliver(std::move(outgoing));
      communicator.collectively([&] { unpack_all(incoming); });
    }

    void factorize()
    {
      // A cluster that is a sealed region by itself has a singular matrix, and a sliver one that is
      // nearly so.
      constexpr double shift = 1e-13;
      std::vector<BlockElimination> orders;
      for (Index c = 0; c < length(parts); ++c)
      {
        add_own_nodes(c);
        std::vector<std::pair<Index, Index>> links;
        for_each_link(c, [&](const Index row, const Index column, const auto & /*block*/)
                      { links.emplace_back(row, column); });
        const std::vector<Index> &rows = parts[c].rows;
        const Index first = length(result.entries);
        for (const auto &[node, pivot] : orders.emplace_back(length(rows), links).entries())
          result.entries.push_back({rows[node], rows[pivot]});
        result.entries_of.push_back({first, length(result.entries)});
      }
      std::array<Index, 2> counts = {};
      for (const auto &[node, pivot] : result.entries)
        result.places.push_back(counts[node == pivot ? 0 : 1]++);
      result.pivots = {counts[0], n};
      result.blocks = {counts[1], n, n};
      result.loads.reinit(n_rows, n);
      result.solutions.reinit(n_rows, n);

      run_tasks(length(parts), n * n * Block::padded(n),
                [&](const Index c)
                {
                  BlockGraph graph{std::move(parts[c].diagonal), {}};
                  for (Index node = length(graph.diagonal); node < length(parts[c].rows); ++node)
                    graph.diagonal.push_back(diagonal(parts[c].rows[node]));
                  for_each_link(c, [&](const Index row, const Index column, const auto &block)
                                { graph.add_link(row, column, block()); });
                  orders[c].factorize(std::move(graph), shift,
                                      [&](const Index e, const Block &block)
                                      { store(result.entries_of[c].begin + e, block); });
                });
    }

  private:
    /// The nodes of a cluster. Those of other ranks come first, and bring their blocks.
    struct Part
    {
      std::vector<Index> rows;
      std::map<double, Index> nodes; ///< By the number of the piece.
      std::vector<Block> diagonal;
      std::vector<std::tuple<double, double, Block>> links;
    };

    void store(const Index entry, const Block &block)
    {
      if (result.entries[entry].node == result.entries[entry].pivot)
        result.pivots.set(result.places[entry], block);
      else
        result.blocks.set(result.places[entry], block);
    }

    /// Visits the links in a cluster that have an own piece as their first.
    template <typename Visitor>
    void for_each_own_link(const PieceClusters::Cluster &cluster, const Visitor &visit) const
    {
      for (Index m = cluster.members.begin; m < cluster.members.end; ++m)
        for (const auto &[face, side] : matrix.forms->sides[clusters.pieces[m]])
          if (const auto [piece, other] = matrix.forms->space.pieces().inner_faces[face].pieces;
              side == 0 && other != piece && clusters.labels[other] == clusters.labels[piece])
            visit(clusters.numbers[piece], clusters.numbers[other], face);
    }

    /// Calls `visit(node, node, a function that gives the block)` for all links of a cluster.
    template <typename Visitor>
    void for_each_link(const Index c, const Visitor &visit) const
    {
      const std::map<double, Index> &nodes = parts[c].nodes;
      for_each_own_link(
        clusters.clusters[c], [&](const double row, const double column, const Index face)
        { visit(nodes.at(row), nodes.at(column), [&] { return matrix.link_block(face); }); });
      for (const auto &link : parts[c].links)
        visit(nodes.at(std::get<0>(link)), nodes.at(std::get<1>(link)),
              [&] { return std::get<2>(link); });
    }

    void add_own_nodes(const Index c)
    {
      const Range &members = clusters.clusters[c].members;
      for (Index m = members.begin; m < members.end; ++m)
      {
        parts[c].nodes.emplace(clusters.numbers[clusters.pieces[m]], length(parts[c].rows));
        parts[c].rows.push_back(clusters.pieces[m]);
      }
    }

    /// Each block follows the numbers of its row and its column, and -1 ends the cluster.
    void pack(const PieceClusters::Cluster &cluster, std::vector<double> &numbers) const
    {
      const auto put = [&](const double row, const double column, const Block &block)
      {
        numbers.insert(numbers.end(), {row, column});
        numbers.insert(numbers.end(), block[0], block[n]);
      };
      for (Index m = cluster.members.begin; m < cluster.members.end; ++m)
        put(clusters.numbers[clusters.pieces[m]], clusters.numbers[clusters.pieces[m]],
            diagonal(clusters.pieces[m]));
      for_each_own_link(cluster, [&](const double row, const double column, const Index face)
                        { put(row, column, matrix.link_block(face)); });
      numbers.push_back(-1);
    }

    void unpack(const double *&next, Part &part)
    {
      for (; *next >= 0; next += 2 + n * Block::padded(n))
      {
        Block block(n, n);
        std::copy_n(next + 2, n * Block::padded(n), block[0]);
        if (next[0] != next[1])
        {
          part.links.emplace_back(next[0], next[1], std::move(block));
          continue;
        }
        part.nodes.emplace(next[0], length(part.rows));
        part.rows.push_back(n_rows++);
        part.diagonal.push_back(std::move(block));
      }
      ++next;
    }

    void unpack_all(const std::vector<std::vector<double>> &incoming)
    {
      std::vector<const double *> cursors(incoming.size());
      std::transform(incoming.begin(), incoming.end(), cursors.begin(),
                     [](const std::vector<double> &numbers) { return numbers.data(); });
      for (const Range &colour : clusters.colours)
      {
        Exchange &exchange = result.exchanges.emplace_back(result.communicator);
        for (Index c = colour.begin; c < colour.end; ++c)
          for (const int rank : clusters.clusters[c].partners)
          {
            const Range &members = clusters.clusters[c].members;
            for (Index m = members.begin; m < members.end; ++m)
              exchange.add_originals(rank, {clusters.pieces[m], clusters.pieces[m] + 1});
            const Index first = n_rows;
            unpack(cursors[rank], parts[c]);
            exchange.add_copies(rank, {first, n_rows});
          }
      }
    }

    ClusterInverses &result;
    const PieceClusters &clusters;
    const PieceMatrix &matrix;

    const std::function<Block(Index)> &diagonal;
    const Index n;
    Index n_rows;
    std::vector<Part> parts; ///< [cluster]
  };

  template <typename Number>
  ClusterInverses<Number>::ClusterInverses(const PieceMatrix &matrix, const PieceClusters &clusters,
                                           const std::function<Block(Index)> &diagonal)
    : communicator(matrix.forms->space.communicator()), clusters(clusters)
  {
    Builder builder(*this, matrix, diagonal);
    builder.share_blocks();
    communicator.collectively([&] { builder.factorize(); });
  }

  template <typename Number>
  void ClusterInverses<Number>::solve(const Index colour, const Index cost,
                                      const std::function<void(Index, Block &)> &load,
                                      const std::function<void(Index)> &finish)
  {
    const Range &range = clusters.colours[colour];
    const auto complete = [&](const Index c)
    {
      solve_cluster(c);
      finish(c);
    };
    const auto is_shared = [&](const Index c) { return !clusters.clusters[c].partners.empty(); };
    for_each_in_parallel(range.size(), cost,
                         [&](const Index i)
                         {
                           load(range.begin + i, loads);
                           if (!is_shared(range.begin + i))
                             complete(range.begin + i);
                         });
    if (exchanges[colour].is_empty())
      return;
    exchanges[colour].import(loads[0], loads.stride());
    for_each_in_parallel(range.size(), cost,
                         [&](const Index i)
                         {
                           if (is_shared(range.begin + i))
                             complete(range.begin + i);
                         });
  }

  template <typename Number>
  void ClusterInverses<Number>::solve_cluster(const Index cluster)
  {
    const Range &own = entries_of[cluster];
    for (Index e = own.begin; e < own.end; ++e)
      if (const auto [node, pivot] = entries[e]; node == pivot)
      {
        std::fill(solutions[pivot], solutions[pivot + 1], 0.);
        pivots.vmult_add(places[e], solutions[pivot], loads[pivot]);
      }
      else
        blocks.vmult_add(places[e], loads[node], loads[pivot]);
    for (Index e = own.end - 1; e >= own.begin; --e)
      if (const auto [node, pivot] = entries[e]; node != pivot)
        blocks.Tvmult_add(places[e], solutions[pivot], solutions[node]);
  }

  template class ClusterInverses<float>;
  template class ClusterInverses<double>;
} // namespace SchwarzMG::internal
