#include "low_order/node_numbering.h"

#include <numeric>

namespace SchwarzMG::internal
{
  NodeNumbering::NodeNumbering(const Space &space,
                               const std::function<bool(const Index3 &, Index)> &shares)
    : unknowns(space.partition(), space.dim, product(space.layout.nodes_per_cell), none)
  {
    const PieceMesh *mesh = space.pieces();
    const Index n_own_pieces = mesh == nullptr ? 0 : mesh->n_own;
    std::vector<double> of_pieces(mesh == nullptr ? 0 : mesh->pieces.size());
    const auto number_from = [&](const Index first)
    {
      own = {first, first};
      for_each_index(space.layout.n_cells,
                     [&, per_cell = product(space.layout.nodes_per_cell)](const Index3 &cell)
                     {
                       for (Index node = 0; node < per_cell && space.boundary().is_open(cell);
                            ++node)
                         if (!shares || !shares(cell, node))
                           unknowns[cell][node] = static_cast<int>(own.end++);
                     });
      for (Index piece = 0; piece < n_own_pieces; ++piece)
        of_pieces[piece] = static_cast<double>(own.end++);
    };
    number_from(0);
    const std::vector<double> counts =
      space.communicator().gather({static_cast<double>(own.size())});
    if (const int rank = space.communicator().rank(); rank > 0)
      number_from(static_cast<Index>(std::accumulate(counts.begin(), counts.begin() + rank, 0.)));
    unknowns.update_ghosts();
    if (mesh != nullptr)
      mesh->halo.import(of_pieces.data(), 1);
    pieces.assign(of_pieces.begin(), of_pieces.end());
  }
} // namespace SchwarzMG::internal
