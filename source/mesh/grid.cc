#include "mesh/grid.h"

#include "base/text.h"

#include <schwarzmg/base/exceptions.h>

#include <cmath>

namespace SchwarzMG::internal
{
  void check_edges(const std::vector<double> &edges, const std::string &name)
  {
    if (edges.size() < 2)
      throw InvalidInput(text(name, ": an axis needs at least two edges, that is one cell."));
    for (const double edge : edges)
      if (!(std::abs(edge) < 1e60))
        throw InvalidInput(
          text(name, ": the edge ", edge, " is out of range. Use numbers below 1e60."));

    const double round_off =
      std::max(1e-13 * std::max(std::abs(edges.front()), std::abs(edges.back())), 1e-60);
    for (Index i = 1; i < length(edges); ++i)
    {
      const auto pair = [&] {
        return text(name, ": edges ", i, " and ", i + 1, " (", edges[i - 1], " and ", edges[i],
                    ")");
      };
      if (edges[i] <= edges[i - 1])
        throw InvalidInput(pair() + " do not rise. Each edge must lie above the one before it.");
      if (edges[i] - edges[i - 1] < round_off)
        throw InvalidInput(pair() + " differ only by round-off. Remove one, or move them apart.");
    }
  }

  double Grid::shortest_edge(const int d) const
  {
    double shortest = width(d, 0);
    for (Index cell = 1; cell < n_cells()[d]; ++cell)
      shortest = std::min(shortest, width(d, cell));
    return shortest;
  }

  double Grid::longest_edge() const
  {
    double longest = 0;
    for (int d = 0; d < dim; ++d)
      for (Index cell = 0; cell < n_cells()[d]; ++cell)
        longest = std::max(longest, width(d, cell));
    return longest;
  }

  double Grid::aspect_ratio() const
  {
    double shortest = shortest_edge(0);
    for (int d = 1; d < dim; ++d)
      shortest = std::min(shortest, shortest_edge(d));
    return longest_edge() / shortest;
  }

  Grid Grid::with_coordinates(const CoordinateSystem system) const
  {
    Grid result = *this;
    result.coordinates = system;
    if (result.is_radial(0) && dim != 2)
      throw InvalidInput(
        "Axisymmetric coordinates are the radius x and the axis y. Use Dimension 2.",
        Argument::coordinates);
    if (result.is_radial(0) && edges[0].front() < 0)
      throw InvalidInput(
        text("In axisymmetric coordinates x is the radius, but the box starts at x = ",
             edges[0].front(), ". Let it start at 0 or above."),
        Argument::coordinates);
    return result;
  }

  double Grid::volume() const
  {
    double result = depth() * weight((edges[0].front() + edges[0].back()) / 2);
    for (const auto &axis : edges)
      result *= axis.back() - axis.front();
    return result;
  }

  Index Grid::cell_at(const int d, const double x) const
  {
    const auto first_inner = edges[d].begin() + 1;
    return std::upper_bound(first_inner, edges[d].end() - 1, x) - first_inner;
  }

  Grid Grid::stretched(const std::array<double, 3> &units) const
  {
    Grid result = *this;
    for (int d = 1; d < dim; ++d)
      if (units[d] != units[0])
        for (double &edge : result.edges[d])
          edge = (edge - edges[d].front()) * (units[0] / units[d]);
    return result;
  }

  double Grid::round_off(const int d) const
  {
    return 2e-15 * std::max(std::abs(edges[d].front()), std::abs(edges[d].back()));
  }

  std::vector<double> Grid::points(const int d, const Range cells,
                                   const std::vector<double> &reference, const Inset inset) const
  {
    if (d >= dim)
      return std::vector<double>(cells.size(), 0.);
    std::vector<double> result;
    for (Index cell = cells.begin; cell < cells.end; ++cell)
    {
      const double h = width(d, cell);
      const double least =
        inset == Inset::none ? 0 : std::max(inset == Inset::data ? 0 : 1e-11 * h, round_off(d));
      for (const double xi : reference) // From the nearer edge, so that the ends are exact.
        result.push_back(xi < 0 ? edges[d][cell] + std::max(h * (1 + xi) / 2, least)
                                : edges[d][cell + 1] - std::max(h * (1 - xi) / 2, least));
    }
    return result;
  }

  std::vector<double> Grid::weights(const int d, const Range cells, const Rule &rule) const
  {
    if (d >= dim)
      return std::vector<double>(cells.size(), 1.);
    std::vector<double> result;
    for (Index cell = cells.begin; cell < cells.end; ++cell)
      for (Index q = 0; q < length(rule.points); ++q)
        result.push_back(width(d, cell) * rule.weights[q] / 2 *
                         (d == 0 ? depth() * weight(cell, rule.points[q]) : 1));
    return result;
  }

  void check_inside(const Grid &grid, const Position &point)
  {
    for (int d = 0; d < grid.dim; ++d)
    {
      const double lower = grid.edges[d].front();
      const double upper = grid.edges[d].back();
      const double slack = 1e-12 * std::max(std::abs(lower), std::abs(upper));
      if (grid.periodic[d] ? !std::isfinite(point[d] - lower)
                           : !(point[d] >= lower - slack && point[d] <= upper + slack))
        throw InvalidInput(text("The point ", point_text(point, grid.dim),
                                " is outside the box, which spans ", lower, " to ", upper, " in ",
                                axis_letter(d), "."),
                           Argument::points);
    }
  }
} // namespace SchwarzMG::internal
