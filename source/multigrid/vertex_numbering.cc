#include "multigrid/vertex_numbering.h"

namespace SchwarzMG::internal
{
  namespace
  {
    /// Two groups of nodes join through a node whose ν is within this factor of the softer group's.
    /// Joining all would tie the stiff cells of a checkerboard together at their corners.
    constexpr float widest_bridge = 10;

    constexpr double float_range = 1e35;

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

  NodeNumbering number_vertices(const LaplaceOperator<double> &level)
  {
    const Space &space = level.space;
    const Index3 &n_cells = space.layout.n_cells;
    const int per_cell = 1 << space.dim;
    CellArray<float> nu(space.partition(), space.dim, per_cell);
    std::array<double, 8> values = {1, 1, 1, 1, 1, 1, 1, 1};
    for_each_index(n_cells,
                   [&](const Index3 &cell)
                   {
                     if (level.coefficients)
                       read_cell(space.layout, *level.coefficients->nu[0], cell, values.data());
                     for (int node = 0; node < per_cell; ++node)
                       nu[cell][node] = static_cast<float>(
                         values[node] > 0 ? std::clamp(values[node], 1 / float_range, float_range)
                                          : 0);
                   });
    nu.update_ghosts();

    // A ghost's entry may be set too, but only those of own cells are read.
    CellArray<std::uint8_t> leaders(space.partition(), space.dim, per_cell);
    if (!space.partition().is_idle())
      for_each_index({n_cells[0] + 1, n_cells[1] + 1, space.dim == 3 ? n_cells[2] + 1 : 1},
                     [&](const Index3 &vertex)
                     {
                       std::array<float, 8> around = {};
                       for (int node = 0; node < per_cell; ++node)
                         around[node] = nu[cell_at(vertex, node)][node];
                       const Group group = leaders_at(around, space.dim);
                       for (int node = 0; node < per_cell; ++node)
                         leaders[cell_at(vertex, node)][node] =
                           static_cast<std::uint8_t>(group[node]);
                     });

    NodeNumbering numbering(space, [&](const Index3 &cell, const Index node)
                            { return leaders[cell][node] != node; });
    for_each_index(n_cells,
                   [&](const Index3 &cell)
                   {
                     for (int node = 0; node < per_cell; ++node)
                     {
                       const int leader = leaders[cell][node];
                       const Index3 vertex = {cell[0] + (node & 1), cell[1] + (node >> 1 & 1),
                                              cell[2] + (node >> 2)};
                       numbering.unknowns[cell][node] =
                         numbering.unknowns[cell_at(vertex, leader)][leader];
                     }
                   });
    numbering.unknowns.update_ghosts();
    return numbering;
  }
} // namespace SchwarzMG::internal
