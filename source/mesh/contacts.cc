#include "mesh/contacts.h"

#include <cmath>

namespace SchwarzMG::internal
{
  namespace
  {
    /// The cell of an axis that holds x, and its neighbour if x is on their face: each with its ξ.
    std::vector<std::pair<Index, double>> along(const Grid &grid, const int d, const double x)
    {
      if (d >= grid.dim)
        return {{0, 0}};
      const Index n_cells = grid.n_cells()[d];
      const Index cell = grid.cell_at(d, x);
      const double xi = 2 * (x - grid.edges[d][cell]) / grid.width(d, cell) - 1;
      if (1 - std::abs(xi) > std::max(2e-11, 2 * grid.round_off(d) / grid.width(d, cell)))
        return {{cell, xi}};
      const Index side = xi > 0 ? 1 : -1;
      std::vector<std::pair<Index, double>> result = {{cell, side}};
      if (grid.periodic[d] || Range{0, n_cells}.contains(cell + side))
        result.emplace_back(wrap(cell + side, n_cells), -side);
      return result;
    }
  } // namespace

  std::vector<Contact> own_contacts(const Grid &grid, const Partition &partition,
                                    const Position &point)
  {
    const std::array axes = {along(grid, 0, point[0]), along(grid, 1, point[1]),
                             along(grid, 2, point[2])};
    std::vector<Contact> contacts;
    for_each_index({length(axes[0]), length(axes[1]), length(axes[2])},
                   [&](const Index3 &choice)
                   {
                     Contact contact{{}, {}, 8 - static_cast<int>(flatten(choice, {2, 2, 2}))};
                     for (int d = 0; d < 3; ++d)
                     {
                       const auto [cell, xi] = axes[d][choice[d]];
                       if (!partition.cells(d).contains(cell))
                         return;
                       contact.cell[d] = cell - partition.cells(d).begin;
                       contact.xi[d] = xi;
                     }
                     contacts.push_back(contact);
                   });
    return contacts;
  }
} // namespace SchwarzMG::internal
