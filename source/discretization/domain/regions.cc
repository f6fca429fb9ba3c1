#include "discretization/domain/regions.h"

#include "base/disjoint_sets.h"

#include <set>

namespace SchwarzMG::internal
{
  Regions::Regions(const Grid &grid, const Partition &partition, const BodyMap &solids,
                   const bool has_solids, const PieceMesh &pieces)
    : n_cells(partition.n_own_cells())
  {
    if (!has_solids)
    {
      rows = {{{{0, n_cells[0]}, 0}}};
      return;
    }
    merge_across_bricks(partition, grid.dim, pieces, number_locally(solids, grid.dim, pieces));
    for_each_index(n_cells,
                   [&](const Index3 &cell)
                   {
                     std::vector<Run> &row = cell[0] == 0 ? rows.emplace_back() : rows.back();
                     if (of(cell) >= 0 && !row.empty() && row.back().cells.end == cell[0])
                       ++row.back().cells.end;
                     else if (of(cell) >= 0)
                       row.push_back({{cell[0], cell[0] + 1}, of(cell)});
                   });
  }

  Index Regions::number_locally(const BodyMap &solids, const int dim, const PieceMesh &pieces)
  {
    const Index first_piece = product(n_cells);
    const Index n_pieces = pieces.n_own;
    DisjointSets sets(first_piece + n_pieces);
    for (const Coupling &coupling : pieces.couplings)
      if (coupling.piece < n_pieces)
        sets.join(flatten(coupling.cell, n_cells), first_piece + coupling.piece);
    for (const InnerFace &face : pieces.inner_faces)
      if (std::max(face.pieces[0], face.pieces[1]) < n_pieces)
        sets.join(first_piece + face.pieces[0], first_piece + face.pieces[1]);
    for_each_index(n_cells,
                   [&](const Index3 &cell)
                   {
                     for (int d = 0; d < dim && *solids[cell] == 0; ++d)
                       if (const Index3 below = with(cell, d, cell[d] - 1);
                           cell[d] > 0 && *solids[below] == 0)
                         sets.join(flatten(cell, n_cells), flatten(below, n_cells));
                   });
    std::int32_t n_local = 0;
    const auto add = [&](const bool in_domain)
    {
      const Index first = sets.find(length(numbers));
      numbers.push_back(!in_domain ? -1 : first == length(numbers) ? n_local++ : numbers[first]);
    };
    for_each_index(n_cells, [&](const Index3 &cell) { add(*solids[cell] == 0); });
    for (Index piece = 0; piece < n_pieces; ++piece)
      add(true);
    return n_local;
  }

  void Regions::merge_across_bricks(const Partition &partition, const int dim,
                                    const PieceMesh &pieces, const Index n_local)
  {
    const Communicator &communicator = partition.communicator();
    const std::vector<double> counts = communicator.gather({static_cast<double>(n_local)});
    const auto first =
      static_cast<Index>(std::accumulate(counts.begin(), counts.begin() + communicator.rank(), 0.));
    const auto total = static_cast<Index>(std::accumulate(counts.begin(), counts.end(), 0.));

    CellArray<Index> labels(partition, dim, 1, -1);
    for_each_index(n_cells, [&](const Index3 &cell)
                   { *labels[cell] = of(cell) < 0 ? -1 : first + of(cell); });
    labels.update_ghosts();
    std::set<std::pair<Index, Index>> links;
    for (int d = 0; d < dim; ++d)
      for_each_index(with(n_cells, d, 1),
                     [&](const Index3 &cell)
                     {
                       if (const Index own = *labels[cell], other = *labels[with(cell, d, -1)];
                           own >= 0 && other >= 0)
                         links.emplace(own, other);
                     });
    std::vector<double> of_pieces(pieces.pieces.size());
    for (Index piece = 0; piece < pieces.n_own; ++piece)
      of_pieces[piece] = static_cast<double>(first + of_piece(piece));
    pieces.halo.import(of_pieces.data(), 1);
    for (const Coupling &coupling : pieces.couplings)
      links.emplace(first + of(coupling.cell), std::lround(of_pieces[coupling.piece]));
    for (const InnerFace &face : pieces.inner_faces)
      links.emplace(std::lround(of_pieces[face.pieces[0]]), std::lround(of_pieces[face.pieces[1]]));
    std::vector<double> flat;
    for (const auto &[own, other] : links)
      flat.insert(flat.end(), {static_cast<double>(own), static_cast<double>(other)});
    flat = communicator.gather(flat);

    DisjointSets sets(total);
    for (Index i = 0; i < length(flat); i += 2)
      sets.join(static_cast<Index>(flat[i]), static_cast<Index>(flat[i + 1]));
    std::vector<std::int32_t> merged(total);
    count = 0;
    for (Index label = 0; label < total; ++label)
      merged[label] =
        sets.find(label) == label ? static_cast<std::int32_t>(count++) : merged[sets.find(label)];
    for (std::int32_t &number : numbers)
      number = number < 0 ? number : merged[first + number];
  }
} // namespace SchwarzMG::internal
