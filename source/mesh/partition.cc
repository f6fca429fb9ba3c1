#include "mesh/partition.h"

#include "base/text.h"

#include <schwarzmg/base/exceptions.h>

#include <limits>
#include <numeric>

namespace SchwarzMG::internal
{
  namespace
  {
    Cuts even_cuts(const Index3 &n_cells, const Index3 &parts)
    {
      Cuts cuts;
      for (int d = 0; d < 3; ++d)
        for (Index part = 0; part <= parts[d]; ++part)
          cuts.cells[d].push_back(share(n_cells[d], parts[d], part).begin);
      return cuts;
    }
  } // namespace

  Partition::Partition(const Grid &grid, const Communicator &communicator,
                       const std::array<bool, 3> &keep_whole)
    : Partition(
        grid, communicator,
        even_cuts(grid.n_cells(), choose_parts(grid.n_cells(), communicator.size(), keep_whole)))
  {
  }

  Partition::Partition(const Grid &grid, const Communicator &communicator, Cuts its_cuts)
    : comm(communicator), cuts(std::move(its_cuts)), periodic(grid.periodic)
  {
    for (int d = 0; d < 3; ++d)
    {
      const std::vector<Index> &cells = cuts.cells[d];
      if (cells.size() < 2 || cells.front() != 0 || cells.back() != grid.n_cells()[d] ||
          std::adjacent_find(cells.begin(), cells.end(), std::greater_equal<>()) != cells.end())
        throw InvalidInput(text("The cuts in ", axis_letter(d),
                                " must rise from 0 to the cell count, ", grid.n_cells()[d], "."));
      parts[d] = length(cells) - 1;
    }
    if (product(parts) > comm.size())
      throw InvalidInput(text("The cuts make ", product(parts), " bricks, but there are only ",
                              comm.size(), " ranks."));
    if (cuts.ranks.empty())
    {
      cuts.ranks.resize(product(parts));
      std::iota(cuts.ranks.begin(), cuts.ranks.end(), 0);
    }
    for_each_index(parts,
                   [&](const Index3 &part) {
                     position = cuts.ranks[flatten(part, parts)] == comm.rank() ? part : position;
                   });
  }

  Cuts Partition::balanced(const Coordinates &weights) const
  {
    Cuts result = cuts;
    for (int d = 0; d < 3; ++d)
    {
      std::vector<double> before(weights[d].size() + 1);
      std::partial_sum(weights[d].begin(), weights[d].end(), before.begin() + 1);
      for (Index part = 1; part < parts[d]; ++part)
      {
        const double wanted = before.back() * part / parts[d];
        Index cell = std::lower_bound(before.begin() + 1, before.end(), wanted) - before.begin();
        cell -= wanted - before[cell - 1] < before[cell] - wanted ? 1 : 0;
        result.cells[d][part] =
          std::clamp(cell, result.cells[d][part - 1] + 1, length(weights[d]) - (parts[d] - part));
      }
    }
    return result;
  }

  Index Partition::most_cells(const int d) const
  {
    Index most = 0;
    for (Index part = 0; part < parts[d]; ++part)
      most = std::max(most, cells_of_part(d, part).size());
    return most;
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
      part[d] = std::upper_bound(cuts.cells[d].begin(), cuts.cells[d].end(), cell[d]) -
                cuts.cells[d].begin() - 1;
    return cuts.ranks[flatten(part, parts)];
  }

  std::optional<int> Partition::neighbor(const int d, const int side) const
  {
    const Index part = position[d] + (side == 0 ? -1 : 1);
    if (is_idle() || (!periodic[d] && !Range{0, parts[d]}.contains(part)))
      return std::nullopt;
    return rank_of_part(d, wrap(part, parts[d]));
  }

  Exchange Partition::across(const int d, const std::array<Index, 2> &starts,
                             const Index size) const
  {
    Exchange exchange(comm);
    for (int side = 0; side < 2; ++side)
      if (const std::optional<int> rank = neighbor(d, side))
      {
        exchange.add_originals(*rank, {starts[side], starts[side] + size}, side);
        exchange.add_copies(*rank, {starts[side], starts[side] + size}, 1 - side);
      }
    return exchange;
  }
} // namespace SchwarzMG::internal
