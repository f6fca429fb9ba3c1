#include "mesh/contacts.h"

#include <boost/container/static_vector.hpp>

#include <cmath>

namespace SchwarzMG::internal
{
  namespace
  {
    using AxisContacts = boost::container::static_vector<std::pair<Index, double>, 2>;

    /// The cell of an axis that holds x, and its neighbour if x is on their face: each with its ξ.
    AxisContacts along(const Grid &grid, const int d, double x)
    {
      if (d >= grid.dim)
        return {{0, 0}};
      x = wrapped(grid, d, x);
      const Index n_cells = grid.n_cells()[d];
      const Index cell = grid.cell_at(d, x);
      const double xi = 2 * (x - grid.edges[d][cell]) / grid.width(d, cell) - 1;
      if (1 - std::abs(xi) > 2 * contact_distance(grid, d, cell) / grid.width(d, cell))
        return {{cell, xi}};
      const Index side = xi > 0 ? 1 : -1;
      AxisContacts result = {{cell, side}};
      if (grid.periodic[d] || Range{0, n_cells}.contains(cell + side))
        result.emplace_back(wrap(cell + side, n_cells), -side);
      return result;
    }
  } // namespace

  double contact_distance(const Grid &grid, const int d, const Index cell)
  {
    return std::max(1e-11 * grid.width(d, cell), grid.round_off(d));
  }

  double wrapped(const Grid &grid, const int d, const double x)
  {
    const double lower = grid.edges[d].front(), upper = grid.edges[d].back();
    if (!grid.periodic[d] || (x >= lower && x <= upper))
      return x;
    const double rest = std::fmod(x - lower, upper - lower);
    return (rest < 0 ? upper : lower) + rest;
  }

  void find_own_contacts(const Grid &grid, const Partition &partition, const Position &point,
                         std::vector<Contact> &contacts)
  {
    const std::array axes = {along(grid, 0, point[0]), along(grid, 1, point[1]),
                             along(grid, 2, point[2])};
    contacts.clear();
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
  }
} // namespace SchwarzMG::internal
