#pragma once

#include "discretization/space/basis.h"
#include "io/read/array_file.h"
#include "mesh/grid.h"

namespace SchwarzMG::internal
{
  /// What a stored DG function means between its nodes, if it is not on the solver's own.
  enum class BetweenNodes
  {
    multilinear, ///< As any point data. It stays within the values, so a ν stays positive.
    polynomial
  };

  /// What the values along one axis of a field file stand for.
  class FieldAxis
  {
  public:
    enum class Kind
    {
      cells,      ///< Constant between `positions`.
      points,     ///< Linear between `positions`. One that stands twice marks a jump.
      own_nodes,  ///< The same, and the positions are the solver's nodes.
      polynomials ///< A DG function on the cells between `positions`.
    };

    /// The axis z of a 2D field.
    FieldAxis() = default;

    /// Throws InvalidInput, with a text like those of ArrayFile, unless it covers the grid.
    FieldAxis(const ArrayFile &file, int d, const Grid &grid, const Element &element,
              BetweenNodes between);

    Kind kind() const { return its_kind; }
    const std::vector<double> &positions() const { return x; }

    /// Whether the values are independent of the solver's nodes, and no polynomials.
    bool is_table() const { return its_kind == Kind::cells || its_kind == Kind::points; }

    /// The interval in which an entry counts.
    std::pair<double, double> reach(Index entry) const;

    /// The value at a point is Σ weights[i] values[first + i].
    struct Stencil
    {
      Index first;
      std::vector<double> weights;
    };

    Stencil stencil(double point) const;

  private:
    bool take_own_nodes(const Grid &grid, int d, const Element &element);
    bool take_polynomials(int degree);
    bool take_centers(const Grid &grid, int d);

    /// Moves the positions that are meant to be edges of the grid onto them.
    void snap_to_edges(const Grid &grid, int d);

    bool covers(const Grid &grid, const int d) const
    {
      return x.front() <= grid.edges[d].front() && x.back() >= grid.edges[d].back();
    }

    Kind its_kind = Kind::cells;
    std::vector<double> x = {0, 1};
    std::vector<double> nodes;     ///< Of the reference cell, for polynomials and own nodes.
    std::vector<double> own_edges; ///< Of the grid, for own nodes.
    double slack = 0;              ///< How far rounding may have moved a position.
    double inset = 0;              ///< How far a node on a face may have been moved into its cell.
  };
} // namespace SchwarzMG::internal
