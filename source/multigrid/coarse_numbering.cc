#include "multigrid/coarse_numbering.h"

#include <numeric>

namespace SchwarzMG::internal
{
  namespace
  {
    /// Two groups of nodes join through a node whose ν is within this factor of the softer group's.
    constexpr float widest_bridge = 10;

    using Group = std::array<int, 8>;

    /// The cell in which a vertex is the node `node`.
    Index3 cell_at(const Index3 &vertex, const int node)
    {
      return {vertex[0] - (node & 1), vertex[1] - (node >> 1 & 1), vertex[2] - (node >> 2)};
    }

    /**
     * For each node at a vertex, the stiffest of its group. From the stiffest down, a node joins
     * its stiffest neighbour. ν is 0 where there is no node.
     */
    Group leaders_at(const std::array<float, 8> &nu, const int dim)
    {
      Group order = {0, 1, 2, 3, 4, 5, 6, 7};
      Group leaders = order;
      const auto is_stiffer = [&](const int a, const int b)
      { return nu[a] > nu[b] || (nu[a] == nu[b] && a < b); };
      std::sort(order.begin(), order.end(), is_stiffer);
      for (const int node : order)
      {
        int strongest = node;
        for (int d = 0; d < dim && nu[node] > 0; ++d)
          strongest = is_stiffer(node ^ 1 << d, strongest) ? node ^ 1 << d : strongest;
        leaders[node] = leaders[strongest];
        for (int d = 0; d < dim && nu[node] > 0; ++d)
          if (const int other = node ^ 1 << d; is_stiffer(other, node))
          {
            const auto [high, low] = std::minmax({leaders[node], leaders[other]}, is_stiffer);
            if (nu[low] < widest_bridge * nu[node])
              std::replace(leaders.begin(), leaders.end(), low, high);
          }
      }
      return leaders;
    }
  } // namespace

  CoarseNumbering::CoarseNumbering(const LaplaceOperator<double> &matrix, const bool continuous)
    : continuous(continuous),
      unknowns(matrix.space.partition(), matrix.space.dim, 1 << matrix.space.dim, -1)
  {
    const Space &space = matrix.space;
    const Index3 &n_cells = space.layout.n_cells;
    const int per_cell = 1 << space.dim;
    CellArray<float> nu(space.partition(), space.dim, per_cell);
    std::array<double, 8> values = {1, 1, 1, 1, 1, 1, 1, 1};
    for_each_index(n_cells,
                   [&](const Index3 &cell)
                   {
                     if (matrix.coefficients != nullptr)
                       read_cell(space.layout, *matrix.coefficients->nu[0], cell, values.data());
                     for (int node = 0; node < per_cell; ++node)
                       nu[cell][node] = static_cast<float>(
                         values[node] > 0 ? std::clamp(values[node], 1e-35, 1e35) : 0);
                   });
    nu.update_ghosts();

    // Each own node that leads its group gets a number. The others then look up their leader's.
    const auto is_own = [&](const Index3 &cell)
    {
      return Range{0, n_cells[0]}.contains(cell[0]) && Range{0, n_cells[1]}.contains(cell[1]) &&
             Range{0, n_cells[2]}.contains(cell[2]);
    };
    CellArray<std::int8_t> leaders(space.partition(), space.dim, per_cell, -1);
    Index count = 0;
    if (!space.partition().is_idle())
      for_each_index({n_cells[0] + 1, n_cells[1] + 1, space.dim == 3 ? n_cells[2] + 1 : 1},
                     [&](const Index3 &vertex)
                     {
                       std::array<float, 8> around = {};
                       for (int node = 0; node < per_cell; ++node)
                         around[node] = nu[cell_at(vertex, node)][node];
                       const Group group =
                         continuous ? leaders_at(around, space.dim) : Group{0, 1, 2, 3, 4, 5, 6, 7};
                       for (int node = 0; node < per_cell; ++node)
                         if (const Index3 cell = cell_at(vertex, node);
                             is_own(cell) && around[node] > 0)
                         {
                           leaders[cell][node] = static_cast<std::int8_t>(group[node]);
                           unknowns[cell][node] = group[node] == node ? count++ : -1;
                         }
                     });

    const Communicator &communicator = space.communicator();
    const std::vector<double> counts = communicator.gather({static_cast<double>(count)});
    own_range.begin =
      static_cast<Index>(std::accumulate(counts.begin(), counts.begin() + communicator.rank(), 0.));
    own_range.end = own_range.begin + count;
    total = static_cast<Index>(std::accumulate(counts.begin(), counts.end(), 0.));
    const auto for_each_open_node = [&](const auto &visit)
    {
      for_each_index(n_cells,
                     [&](const Index3 &cell)
                     {
                       for (int node = 0; node < per_cell; ++node)
                         if (leaders[cell][node] >= 0)
                           visit(cell, node, leaders[cell][node]);
                     });
      unknowns.update_ghosts();
    };
    for_each_open_node([&](const Index3 &cell, const int node, const int leader)
                       { unknowns[cell][node] += leader == node ? own_range.begin : 0; });
    for_each_open_node(
      [&](const Index3 &cell, const int node, const int leader)
      {
        const Index3 vertex = {cell[0] + (node & 1), cell[1] + (node >> 1 & 1),
                               cell[2] + (node >> 2)};
        unknowns[cell][node] = unknowns[cell_at(vertex, leader)][leader];
      });
  }
} // namespace SchwarzMG::internal
