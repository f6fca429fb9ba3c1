#pragma once

// What lies on the two sides of a surface in a cell, or of the face between two cells.

#include "cut/shapes/cell_shape.h"

namespace SchwarzMG::internal
{
  inline Axes axes_of(const int dim)
  {
    return {true, true, dim == 3};
  }

  /// A different number for each solid and each region. Those of solids are below most_bodies.
  int body_code(const CellShape &shape, Signs signs);

  /**
   * The signs just below and above the surface of level set `which`, and with its own flipped
   * alone. Surfaces that coincide there count as lying one after the other.
   */
  struct Crossing
  {
    Crossing(const CellShape &shape, Index which, const Position &x, const Position &normal,
             int dim);

    /// Whether `which` is the first after which the region is not that of the start.
    bool is_due_to(const CellShape &shape, Index which) const;

    Signs start = 0, coincident = 0;
  };

  /// The level sets of two cells on the face between them, which lies across direction `d`.
  class FaceTraces
  {
  public:
    FaceTraces(const CellShape &lower, const CellShape &upper, int d);

    std::vector<Polynomial> functions;

    /// Those of one cell's level sets.
    Signs signs_of(int side, Signs signs) const;

  private:
    std::array<std::vector<Index>, 2> places;
  };
} // namespace SchwarzMG::internal
