#include "io/read/field_axis.h"

#include "base/text.h"
#include "kernels/simd/width.h"

#include <schwarzmg/base/exceptions.h>

#include <cmath>
#include <limits>

namespace SchwarzMG::internal
{
  namespace
  {
    std::vector<double> equal_edges(const double lower, const double upper, const Index n)
    {
      std::vector<double> edges(n + 1, upper);
      for (Index i = 0; i < n; ++i)
        edges[i] = lower + static_cast<double>(i) / n * (upper - lower);
      return edges;
    }

    bool agree(const std::vector<double> &a, const std::vector<double> &b, const double slack)
    {
      return std::equal(a.begin(), a.end(), b.begin(), b.end(),
                        [slack](const double x, const double y)
                        { return std::abs(x - y) <= slack; });
    }

    std::vector<double> midpoints(const std::vector<double> &x)
    {
      std::vector<double> result(x.size() - 1);
      for (std::size_t i = 0; i < result.size(); ++i)
        result[i] = (x[i] + x[i + 1]) / 2;
      return result;
    }

    void make_rise(std::vector<double> &x, const double slack, const std::string &name)
    {
      for (Index i = 0; i < length(x); ++i)
      {
        const double previous = x[std::max<Index>(i - 1, 0)];
        if (!std::isfinite(x[i]) || x[i] < previous - slack)
          throw InvalidInput(text("has coordinates \"", name,
                                  "\" that neither rise nor fall: ", previous, " is next to ", x[i],
                                  ". Sort them, and the values with them."));
        x[i] = std::max(x[i], previous);
      }
    }
  } // namespace

  FieldAxis::FieldAxis(const ArrayFile &file, const int d, const Grid &grid, const Element &element,
                       const BetweenNodes between)
    : inset(2 * grid.round_off(d))
  {
    const double lower = grid.edges[d].front();
    const double upper = grid.edges[d].back();
    const Index n = file.shape()[d];
    const std::optional<FileCoordinates> &given = file.coordinates(d);
    slack =
      (given && given->is_single_precision ? 4 * std::numeric_limits<float>::epsilon() : 1e-12) *
      std::max(std::abs(lower), std::abs(upper));
    x = given ? given->values : equal_edges(lower, upper, n);
    if (given)
      make_rise(x, slack, given->name);

    if (length(x) == n)
    {
      its_kind = Kind::points;
      if (take_own_nodes(grid, d, element))
        return;
      const bool wants_polynomials =
        between == BetweenNodes::polynomial || x.front() > lower + slack;
      if (!(wants_polynomials && file.degree() && take_polynomials(*file.degree())))
        take_centers(grid, d);
    }
    if (const auto equal = equal_edges(lower, upper, length(x) - 1);
        its_kind == Kind::cells && agree(x, equal, std::min(slack, 0.1 * (equal[1] - lower))))
      x = equal;
    snap_to_edges(grid, d);
    if (!covers(grid, d))
      throw InvalidInput(text("does not cover the box: its \"", given->name, "\" spans ", x.front(),
                              " to ", x.back(), ", and the box ", lower, " to ", upper,
                              ". Extend the grid to the walls, give the edges or the centres of "
                              "cells that fill the box, or move its corners."));
  }

  bool FieldAxis::take_own_nodes(const Grid &grid, const int d, const Element &element)
  {
    const std::vector<double> own =
      grid.points(d, {0, grid.n_cells()[d]}, ReferenceCell(element).rule.points);
    if (!agree(x, own, slack))
      return false;
    x = own;
    nodes = ReferenceCell(element).rule.points;
    own_edges = grid.edges[d];
    its_kind = Kind::own_nodes;
    return true;
  }

  bool FieldAxis::take_polynomials(const int degree)
  {
    const Index n = degree + 1;
    if (degree > max_degree || length(x) % n != 0)
      return false;
    for (const Basis basis : {Basis::gauss_lobatto, Basis::gauss})
    {
      const std::vector<double> xi = quadrature_rule(basis, degree + 1).points;
      Grid cells;
      cells.edges[0].clear();
      for (Index first = 0; first < length(x); first += n)
      {
        const double center = (x[first] + x[first + degree]) / 2;
        const double half_width = (x[first + degree] - center) / xi.back();
        if (first == 0)
          cells.edges[0].push_back(center - half_width);
        cells.edges[0].push_back(center + half_width);
      }
      // One cell of degree 1 fits either basis. Its Gauss nodes are the ones that miss the walls.
      if (agree(x, cells.points(0, {0, cells.n_cells()[0]}, xi), 4 * slack) &&
          !(length(x) == 2 && basis == Basis::gauss_lobatto))
      {
        x = cells.edges[0];
        nodes = xi;
        its_kind = Kind::polynomials;
        return true;
      }
    }
    return false;
  }

  bool FieldAxis::take_centers(const Grid &grid, const int d)
  {
    const double lower = grid.edges[d].front();
    const double upper = grid.edges[d].back();
    const Index n = length(x);
    if (x.front() <= lower || x.back() >= upper)
      return false;

    // Each centre of a graded grid lies halfway between its edges.
    std::vector<double> mirrored = {lower};
    for (const double center : x)
      mirrored.push_back(2 * center - mirrored.back());
    const double first_gap = n == 1 ? upper - lower : x[1] - x[0];
    const double last_gap = n == 1 ? upper - lower : x[n - 1] - x[n - 2];
    const auto is_near = [&](const double a, const double b, const double gap)
    { return std::abs(a - b) <= std::min(0.01 * gap + slack * std::sqrt(n), 0.25 * gap); };

    if (const auto equal = equal_edges(lower, upper, n);
        agree(x, midpoints(equal), std::min(slack + 1e-3 * first_gap, 0.25 * first_gap)))
      x = equal;
    else if (agree(x, midpoints(grid.edges[d]), slack))
      x = grid.edges[d];
    else if (is_near(mirrored.back(), upper, last_gap) &&
             std::is_sorted(mirrored.begin(), mirrored.end()))
      x = mirrored;
    else if (is_near(x.front() - first_gap / 2, lower, first_gap) &&
             is_near(x.back() + last_gap / 2, upper, last_gap))
    {
      x = midpoints(x);
      x.insert(x.begin(), lower);
      x.push_back(upper);
    }
    else
      return false;
    x.back() = upper;
    its_kind = Kind::cells;
    return true;
  }

  void FieldAxis::snap_to_edges(const Grid &grid, const int d)
  {
    const std::vector<double> &edges = grid.edges[d];
    const std::vector<double> old = x;
    for (double &position : x)
    {
      // Near a wall of a graded grid, positions may lie far closer together than the slack.
      const auto [first, end] = std::equal_range(old.begin(), old.end(), position);
      const double gap = std::min(first == old.begin() ? HUGE_VAL : position - first[-1],
                                  end == old.end() ? HUGE_VAL : *end - position);
      const Index cell = grid.cell_at(d, position);
      const double edge =
        edges[position - edges[cell] < edges[cell + 1] - position ? cell : cell + 1];
      const bool is_end = (first == old.begin() && edge == edges.front()) ||
                          (end == old.end() && edge == edges.back());
      const double reach = is_end ? std::max(slack, 1e-4 * std::min(gap, grid.extent(d)))
                                  : std::min(slack, std::max(0.1 * gap, 500 * grid.round_off(d)));
      if (std::abs(position - edge) <= reach)
        position = edge;
    }
    std::sort(x.begin(), x.end());
  }

  std::pair<double, double> FieldAxis::reach(const Index entry) const
  {
    if (its_kind == Kind::points)
      return {x[std::max<Index>(entry - 1, 0)], x[std::min(entry + 1, length(x) - 1)]};
    const Index cell = its_kind == Kind::cells ? entry : entry / length(nodes);
    const std::vector<double> &edges = its_kind == Kind::own_nodes ? own_edges : x;
    return {edges[cell], edges[cell + 1]};
  }

  auto FieldAxis::stencil(const double point) const -> Stencil
  {
    const Index lower = std::upper_bound(x.begin() + 1, x.end() - 1, point) - x.begin() - 1;
    const double width = x[lower + 1] - x[lower];
    if (its_kind == Kind::cells || width == 0)
      return {lower, {1.}};
    const double t = (point - x[lower]) / width;
    if (its_kind == Kind::polynomials)
      return {lower * length(nodes), lagrange(nodes, {2 * t - 1}).entries()};

    // A point that was moved just inside its cell still gets the value of its node.
    const double snap =
      std::min(0.5, std::max(1e-8, its_kind == Kind::own_nodes ? inset / width : 0));
    return t < snap        ? Stencil{lower, {1.}}
           : t >= 1 - snap ? Stencil{lower + 1, {1.}}
                           : Stencil{lower, {1 - t, t}};
  }
} // namespace SchwarzMG::internal
