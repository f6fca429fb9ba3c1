#include "low_order/node_numbering.h"

#include <numeric>

namespace SchwarzMG::internal
{
  NodeNumbering::NodeNumbering(const Space &space, const CellArray<std::uint8_t> *leaders)
    : unknowns(space.partition(), space.dim, product(space.layout.nodes_per_cell), none)
  {
    const Index3 &n_cells = space.layout.n_cells;
    const Index per_cell = product(space.layout.nodes_per_cell);
    std::vector<double> costs;
    for_each_index(with(n_cells, 0, 1),
                   [&](const Index3 &row)
                   {
                     double &cost = costs.emplace_back();
                     for (const Regions::Run &run : space.domain().regions().runs(row[1], row[2]))
                       cost += static_cast<double>(run.cells.size() *
                                                   (leaders != nullptr ? 1 : per_cell));
                   });
    const auto n_nodes = static_cast<Index>(std::accumulate(costs.begin(), costs.end(), 0.));
    for (const Range &rows : cut_evenly(costs, count_parts(n_nodes, Network::cost_of_node)))
      cells.push_back({rows.begin * n_cells[0], rows.end * n_cells[0]});

    const auto for_each_unknown = [&](const Index subnet, const auto &visit)
    {
      for_each_index(n_cells, cells[subnet],
                     [&](const Index3 &cell)
                     {
                       const std::uint8_t *leader = leaders != nullptr ? (*leaders)[cell] : nullptr;
                       int *own = unknowns[cell];
                       for (Index node = 0, end = space.domain().is_whole(cell) ? per_cell : 0;
                            node < end; ++node)
                         if (leader == nullptr || leader[node] == node)
                           visit(own[node]);
                     });
    };
    subnets.resize(cells.size());
    run_tasks(length(cells),
              [&](const Index subnet)
              {
                Index count = 0;
                for_each_unknown(subnet, [&](int) { ++count; });
                subnets[subnet].end = count;
              });
    for (Index subnet = 1; subnet < length(subnets); ++subnet)
      subnets[subnet] = {subnets[subnet - 1].end, subnets[subnet - 1].end + subnets[subnet].end};
    const PieceMesh &mesh = space.pieces();
    subnets.back().end += mesh.n_own;

    const Range own = ownership.emplace(space.communicator(), subnets.back().end).own();
    run_tasks(length(cells),
              [&](const Index subnet)
              {
                auto next = static_cast<int>(own.begin + subnets[subnet].begin);
                for_each_unknown(subnet, [&](int &unknown) { unknown = next++; });
              });
    unknowns.update_ghosts();

    std::vector<double> of_pieces(mesh.pieces.size());
    std::iota(of_pieces.begin(), of_pieces.end(), own.end - mesh.n_own);
    mesh.halo.import(of_pieces.data(), 1);
    pieces.assign(of_pieces.begin(), of_pieces.end());
  }
} // namespace SchwarzMG::internal
