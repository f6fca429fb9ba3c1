#include "discretization/pieces/piece_clusters.h"

#include "discretization/pieces/piece_ties.h"

#include <numeric>
#include <set>

namespace SchwarzMG::internal
{
  namespace
  {
    constexpr int most_parities = 3, n_hues = 8 * most_parities;

    /// Whether the first and the last cell of an axis are neighbours of the same parity.
    bool is_odd_ring(const Grid &grid, const int d)
    {
      return grid.periodic[d] && grid.n_cells()[d] % 2 == 1 && grid.n_cells()[d] > 1;
    }

    /**
     * Clusters that have ties in the same directions form a checkerboard in the other directions.
     * An odd ring of cells needs a third parity.
     */
    std::vector<double> find_hues(const PieceMesh &mesh, const std::vector<bool> &joins)
    {
      const Grid &grid = mesh.grid;
      const int n_parities =
        is_odd_ring(grid, 0) || is_odd_ring(grid, 1) || is_odd_ring(grid, 2) ? most_parities : 2;
      std::vector<int> kinds(mesh.pieces.size()), parities(kinds.size());
      for (int d = 0; d < mesh.dim; ++d)
      {
        std::vector<double> is_tied(kinds.size());
        for (Index f = 0; f < length(joins); ++f)
          if (joins[f] && mesh.inner_faces[f].d == d)
            for (const Index piece : mesh.inner_faces[f].pieces)
              is_tied[piece] = 1;
        spread_maxima(mesh, joins, is_tied);
        for (Index piece = 0; piece < length(kinds); ++piece)
          if (const Index cell = mesh.on_whole_axes(mesh.pieces[piece].cell)[d]; is_tied[piece] > 0)
            kinds[piece] += 1 << d;
          else
            parities[piece] += is_odd_ring(grid, d) && cell + 1 == grid.n_cells()[d] ? 2 : cell % 2;
      }
      std::vector<double> hues(kinds.size());
      for (Index piece = 0; piece < length(hues); ++piece)
        hues[piece] = kinds[piece] * most_parities + parities[piece] % n_parities;
      return hues;
    }

    /// By label, the other ranks that have pieces of a cluster. Collective.
    std::multimap<double, int> find_partners(const PieceMesh &mesh, const std::vector<bool> &joins,
                                             const std::vector<double> &labels)
    {
      const Communicator &communicator = mesh.partition.communicator();
      std::set<double> shared;
      for (Index f = 0; f < length(joins); ++f)
        if (const auto [first, second] = mesh.inner_faces[f].pieces;
            joins[f] && std::max(first, second) >= mesh.n_own)
          shared.insert(labels[first]);
      std::vector<double> pairs;
      for (const double label : shared)
        pairs.insert(pairs.end(), {label, static_cast<double>(communicator.rank())});
      pairs = communicator.gather(pairs);

      std::multimap<double, int> partners;
      for (Index i = 0; i < length(pairs); i += 2)
        if (shared.count(pairs[i]) > 0 && pairs[i + 1] != communicator.rank())
          partners.emplace(pairs[i], static_cast<int>(pairs[i + 1]));
      return partners;
    }
  } // namespace

  PieceClusters::PieceClusters(const PieceMesh &mesh, const std::vector<bool> &is_tie)
    : pieces(mesh.n_own), numbers(mesh.pieces.size())
  {
    const Communicator &communicator = mesh.partition.communicator();
    const std::vector<double> counts = communicator.gather({static_cast<double>(mesh.n_own)});
    std::iota(numbers.begin(), numbers.end(),
              std::accumulate(counts.begin(), counts.begin() + communicator.rank(), 0.));
    mesh.halo.import(numbers.data(), 1);

    std::vector<bool> joins = is_tie;
    for (Index f = 0; f < length(joins); ++f)
      joins[f] = joins[f] || !mesh.inner_faces[f].d;
    labels = numbers;
    spread_maxima(mesh, joins, labels);
    hues = find_hues(mesh, joins);

    std::array<double, n_hues> is_used = {};
    for (Index piece = 0; piece < mesh.n_own; ++piece)
      is_used[std::lround(hues[piece])] = 1;
    communicator.max(is_used.data(), n_hues);

    std::iota(pieces.begin(), pieces.end(), 0);
    const auto key = [this](const Index piece) { return std::pair(hues[piece], labels[piece]); };
    std::stable_sort(pieces.begin(), pieces.end(),
                     [&](const Index a, const Index b) { return key(a) < key(b); });
    const std::multimap<double, int> partners = find_partners(mesh, joins, labels);
    Index next = 0;
    for (int hue = 0; hue < n_hues; ++hue)
    {
      const Index first_cluster = length(clusters);
      while (next < mesh.n_own && hues[pieces[next]] == hue)
      {
        const Index first = next;
        while (next < mesh.n_own && key(pieces[next]) == key(pieces[first]))
          ++next;
        Cluster &cluster = clusters.emplace_back(Cluster{{first, next}});
        for (auto [entry, end] = partners.equal_range(labels[pieces[first]]); entry != end; ++entry)
          cluster.partners.push_back(entry->second);
      }
      if (is_used[hue] > 0)
        colours.push_back({first_cluster, length(clusters)});
    }
  }
} // namespace SchwarzMG::internal
