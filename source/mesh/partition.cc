#include "mesh/partition.h"

#include <limits>

namespace SchwarzMG::internal
{
  Partition::Partition(const Grid &grid, const Communicator &communicator,
                       const std::array<bool, 3> &keep_whole)
    : comm(communicator), n_cells(grid.n_cells()), periodic(grid.periodic),
      parts(choose_parts(n_cells, comm.size(), keep_whole)), position{
                                                               comm.rank() % parts[0],
                                                               comm.rank() / parts[0] % parts[1],
                                                               comm.rank() / (parts[0] * parts[1])}
  {
  }

  Index3 Partition::choose_parts(const Index3 &n_cells, const int n_ranks,
                                 const std::array<bool, 3> &keep_whole)
  {
    // What a cut costs, in layers of cells. Cuts across x are dearest: they shorten the rows.
    constexpr std::array<double, 3> cut_cost = {0.5, 0.3, 0.25};
    constexpr double unwanted_cut_factor = 4;

    Index3 best = {1, 1, 1};
    double least = std::numeric_limits<double>::infinity();
    Index3 parts;
    for (parts[0] = 1; parts[0] <= std::min<Index>(n_cells[0], n_ranks); ++parts[0])
      for (parts[1] = 1; parts[1] <= std::min(n_cells[1], n_ranks / parts[0]); ++parts[1])
        for (parts[2] = 1; parts[2] <= std::min(n_cells[2], n_ranks / (parts[0] * parts[1]));
             ++parts[2])
        {
          double cost = 1;
          for (int d = 0; d < 3; ++d)
          {
            const double cells = ceil_div(n_cells[d], parts[d]);
            cost *= parts[d] == 1
                      ? cells
                      : (cells + cut_cost[d]) * (keep_whole[d] ? unwanted_cut_factor : 1);
          }
          if (cost < least)
          {
            least = cost;
            best = parts;
          }
        }
    return best;
  }

  int Partition::owner(const Index3 &cell) const
  {
    Index3 part;
    for (int d = 0; d < 3; ++d)
      part[d] = ((cell[d] + 1) * parts[d] - 1) / n_cells[d];
    return static_cast<int>(flatten(part, parts));
  }

  std::optional<int> Partition::neighbor(const int d, const int side) const
  {
    const Index part = position[d] + (side == 0 ? -1 : 1);
    if (is_idle() || (!periodic[d] && !Range{0, parts[d]}.contains(part)))
      return std::nullopt;
    return rank_of_part(d, wrap(part, parts[d]));
  }
} // namespace SchwarzMG::internal
