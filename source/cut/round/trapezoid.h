#pragma once

#include "cut/round/spheres.h"

namespace SchwarzMG::internal
{
  struct Tile;

  /**
   * A part of a Tile with a Gauss rule. Straight lines join the points of its two arcs that have
   * the same share of their length. That map has no singularity where a circle turns back, so a few
   * points more than a square would need integrate to round-off.
   */
  class Trapezoid
  {
  public:
    /// Appends those of a tile. They suit the products of two polynomials of a total degree.
    static void divide(const Tile &tile, const Chart &chart, int degree,
                       std::vector<Trapezoid> &result);

    Index size() const { return Index(n_along) * n_across; }

    /// In the coordinates of the chart.
    double area() const;

    /// Appends its points in the coordinates of the cell. The normal is that of the chart, times
    /// `sign`. With `n_points`, it has only so many in each direction.
    void add_points(const Chart &chart, double sign, SurfaceRule &rule,
                    std::optional<int> n_points = std::nullopt) const;

  private:
    struct Arc
    {
      double start, end; ///< v at both ends.
      double angle;      ///< Half of that by which it turns. It is positive if it bulges upwards.
    };

    /// The line at t from -1 to 1: its ends on both arcs, and their speeds.
    struct Line;
    Line line_at(double t) const;

    /// Whether two of its lines cross.
    bool is_folded() const;

    void choose_points(const Chart &chart, int degree);

    static void halve(const Tile &tile, const Chart &chart, int degree, const Interval &range,
                      int halvings_left, std::vector<Trapezoid> &result);

    Interval range;
    std::array<Arc, 2> arcs;
    int n_along = 0, n_across = 0;
  };
} // namespace SchwarzMG::internal
