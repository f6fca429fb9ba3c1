#include "multigrid/vertex_numbering.h"

namespace SchwarzMG::internal
{
  namespace
  {
    /// Two groups of nodes join through a node whose ν is within this factor of the softer group's.
    /// Joining all would tie the stiff cells of a checkerboard together at their corners.
    constexpr float widest_bridge = 10;

    constexpr double float_range = 1e35;

    using Group = std::array<std::uint8_t, 8>;

    /// The cell in which a vertex is the node `node`.
    Index3 cell_at(const Index3 &vertex, const int node)
    {
      return {vertex[0] - (node & 1), vertex[1] - (node >> 1 & 1), vertex[2] - (node >> 2)};
    }

    /**
     * For each node at a vertex, the first of its group. From the stiffest down, a node joins
     * its stiffest neighbour. ν is 0 where there is no node.
     */
    Group leaders_at(const std::array<float, 8> &nu, const int dim)
    {
      // Nodes go by their rank, which spares a random ν most of the branches.
      Group ranks = {}, order;
      for (int node = 0; node < 8; ++node)
      {
        for (int other = 0; other < 8; ++other)
          ranks[node] += (other < node ? nu[other] >= nu[node] : nu[other] > nu[node]) ? 1 : 0;
        order[ranks[node]] = static_cast<std::uint8_t>(node);
      }
      Group leaders = ranks;
      for (int rank = 1; rank < 8 && nu[order[rank]] > 0; ++rank)
      {
        const int node = order[rank];
        std::uint8_t strongest = ranks[node];
        for (int d = 0; d < dim; ++d)
          strongest = std::min(strongest, ranks[node ^ 1 << d]);
        leaders[node] = leaders[order[strongest]];
        for (int d = 0; d < dim; ++d)
        {
          const int other = node ^ 1 << d;
          const auto [high, low] = std::minmax({leaders[node], leaders[other]});
          if (high != low && ranks[other] < rank && nu[order[low]] < widest_bridge * nu[node])
            std::replace(leaders.begin(), leaders.end(), low, high);
        }
      }
      Group firsts;
      for (int node = 0; node < 8; ++node)
        firsts[node] = static_cast<std::uint8_t>(
          std::find(leaders.begin(), leaders.end(), leaders[node]) - leaders.begin());
      return firsts;
    }

    /// The same, from a table where only solids keep the nodes apart.
    class Grouping
    {
    public:
      explicit Grouping(const int dim) : dim(dim)
      {
        for (int in_domain = 0; in_domain < length(by_domain_nodes); ++in_domain)
        {
          std::array<float, 8> nu;
          for (int node = 0; node < 8; ++node)
            nu[node] = static_cast<float>(in_domain >> node & 1);
          by_domain_nodes[in_domain] = leaders_at(nu, dim);
        }
      }

      Group operator()(const std::array<float, 8> &nu) const
      {
        int in_domain = 0;
        float least = HUGE_VALF, largest = 0;
        for (int node = 0; node < 8; ++node)
        {
          in_domain |= nu[node] > 0 ? 1 << node : 0;
          least = std::min(least, nu[node] > 0 ? nu[node] : HUGE_VALF);
          largest = std::max(largest, nu[node]);
        }
        return largest < widest_bridge * least ? by_domain_nodes[in_domain] : leaders_at(nu, dim);
      }

    private:
      int dim;
      std::array<Group, 256> by_domain_nodes;
    };
  } // namespace

  NodeNumbering number_vertices(const LaplaceOperator<double> &level)
  {
    const Space &space = level.space;
    const Index3 &n_cells = space.layout.n_cells;
    const int per_cell = 1 << space.dim;
    constexpr Index cost_of_cell = 30;
    const bool is_nodal = level.coefficients && !level.coefficients->is_per_cell();
    CellArray<float> nu(space.partition(), space.dim, is_nodal ? per_cell : 1);
    for_each_index_in_parallel(
      n_cells, cost_of_cell,
      [&](const Index3 &cell)
      {
        std::array<double, 8> values = {1};
        const Index count =
          level.coefficients ? level.coefficients->nu[0].read_cell(cell, values.data()) : 1;
        std::transform(values.begin(), values.begin() + count, nu[cell],
                       [](const double value) {
                         return static_cast<float>(
                           value > 0 ? std::clamp(value, 1 / float_range, float_range) : 0);
                       });
      });
    nu.update_ghosts();

    // A ghost's entry may be set too, but only those of own cells are read.
    CellArray<std::uint8_t> leaders(space.partition(), space.dim, per_cell);
    const Grouping leaders_of(space.dim);
    if (!space.partition().is_idle())
      for_each_index_in_parallel(
        {n_cells[0] + 1, n_cells[1] + 1, space.dim == 3 ? n_cells[2] + 1 : 1}, cost_of_cell,
        [&](const Index3 &vertex)
        {
          std::array<float, 8> around = {};
          for (int node = 0; node < per_cell; ++node)
            around[node] = nu[cell_at(vertex, node)][is_nodal ? node : 0];
          const Group group = leaders_of(around);
          for (int node = 0; node < per_cell; ++node)
            leaders[cell_at(vertex, node)][node] = group[node];
        });

    NodeNumbering numbering(space, &leaders);
    for_each_index_in_parallel(
      n_cells, cost_of_cell,
      [&](const Index3 &cell)
      {
        int *unknowns = numbering.unknowns[cell];
        const std::uint8_t *own = leaders[cell];
        for (int node = 0; node < per_cell; ++node)
          if (const int leader = own[node]; leader != node)
          {
            const Index3 vertex = {cell[0] + (node & 1), cell[1] + (node >> 1 & 1),
                                   cell[2] + (node >> 2)};
            unknowns[node] = numbering.unknowns[cell_at(vertex, leader)][leader];
          }
      });
    numbering.unknowns.update_ghosts();
    return numbering;
  }
} // namespace SchwarzMG::internal
