#pragma once

#include "base/index.h"
#include "kernels/dense/rules.h"

#include <schwarzmg/mesh/box.h>

#include <algorithm>
#include <cmath>
#include <string>
#include <vector>

namespace SchwarzMG::internal
{
  /// The points of a tensor-product grid, per axis. Its values are stored as [z][y][x].
  using Coordinates = std::array<std::vector<double>, 3>;

  using Position = std::array<double, 3>;

  inline Index3 shape_of(const Coordinates &points)
  {
    return {length(points[0]), length(points[1]), length(points[2])};
  }

  /// All points of such a grid, x running fastest.
  inline std::vector<Position> positions_of(const Coordinates &points)
  {
    std::vector<Position> all;
    all.reserve(product(shape_of(points)));
    for_each_index(shape_of(points),
                   [&](const Index3 &i) {
                     all.push_back({points[0][i[0]], points[1][i[1]], points[2][i[2]]});
                   });
    return all;
  }

  /// How far a point on a face is moved into its cell, so that it sees its own side of a jump.
  enum class Inset
  {
    none,
    data,       ///< By the round-off of the edges.
    coefficient ///< By 10⁻¹¹ cell widths, if that is more.
  };

  /// Throws InvalidInput, starting with `name`, unless the edges make a valid axis.
  void check_edges(const std::vector<double> &edges, const std::string &name);

  /// A Box whose dimension is a run-time value, so that the solver core is compiled only once.
  struct Grid
  {
    int dim = 3;
    Coordinates edges = {{{0., 1.}, {0., 1.}, {0., 1.}}};
    std::array<bool, 3> periodic = {};
    CoordinateSystem coordinates = CoordinateSystem::cartesian;

    Grid() = default;

    template <int box_dim>
    explicit Grid(const Box<box_dim> &box) : dim(box_dim)
    {
      std::copy(box.edges.begin(), box.edges.end(), edges.begin());
    }

    template <int box_dim>
    Box<box_dim> box() const
    {
      Box<box_dim> result;
      std::copy_n(edges.begin(), box_dim, result.edges.begin());
      return result;
    }

    Index3 n_cells() const
    {
      return {length(edges[0]) - 1, length(edges[1]) - 1, length(edges[2]) - 1};
    }
    double width(const int d, const Index cell) const
    {
      return edges[d][cell + 1] - edges[d][cell];
    }
    double shortest_edge(int d) const;
    double longest_edge() const;
    double aspect_ratio() const;

    /// Throws InvalidInput if the dimension or the edges do not suit them.
    Grid with_coordinates(CoordinateSystem system) const;

    bool is_radial(const int d) const
    {
      return d == 0 && coordinates == CoordinateSystem::axisymmetric;
    }

    /// Whether the wall X lower is the axis of revolution.
    bool has_axis() const { return is_radial(0) && edges[0].front() == 0; }

    /// The volume element is depth() times weight(x) times that of the coordinates. Both are 1
    /// unless x is a radius. The weight is then 1 at the outer wall.
    double depth() const { return is_radial(0) ? 2 * M_PI * edges[0].back() : 1; }
    double weight(const double x) const { return is_radial(0) ? x / edges[0].back() : 1; }

    /// That at the image of `xi` in a cell of the x axis.
    double weight(const Index cell, const double xi) const
    {
      return weight(edges[0][cell] + width(0, cell) * (1 + xi) / 2);
    }

    double volume() const;
    double volume(const Index3 &cell) const
    {
      return depth() * weight(cell[0], 0) * width(0, cell[0]) * width(1, cell[1]) *
             width(2, cell[2]);
    }

    double extent(const int d) const { return edges[d].back() - edges[d].front(); }

    /// A grid whose cells have the shape that these have when each axis is measured in its unit.
    Grid stretched(const std::array<double, 3> &units) const;

    /// How far a computed edge of axis `d` may lie from where it is meant to be.
    double round_off(int d) const;

    /// The largest distance from the origin on an axis, over the extent.
    double remoteness(const int d) const
    {
      return std::max(-edges[d].front(), edges[d].back()) / extent(d);
    }

    /// The cell that holds `x` on axis `d`. A face belongs to the cell above it.
    Index cell_at(int d, double x) const;

    /// The images in `cells` of the points `reference` of [-1, 1]. One zero for z in 2D.
    std::vector<double> points(int d, Range cells, const std::vector<double> &reference,
                               Inset inset = Inset::none) const;

    /// The same for the weights of a rule, with the volume element. A single 1 for z in 2D.
    std::vector<double> weights(int d, Range cells, const Rule &rule) const;
  };

  /// Throws InvalidInput unless the point is in the box, up to round-off.
  void check_inside(const Grid &grid, const Position &point);

  /// The coordinate across the wall 2 * direction + side.
  inline double wall_position(const Grid &grid, const int wall)
  {
    return wall % 2 == 0 ? grid.edges[wall / 2].front() : grid.edges[wall / 2].back();
  }
} // namespace SchwarzMG::internal
