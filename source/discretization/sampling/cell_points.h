#pragma once

#include "base/matrix.h"
#include "discretization/sampling/sampler.h"

namespace SchwarzMG::internal
{
  /// From this Grid::remoteness() on, all samples are corrected.
  constexpr double far_from_origin = 100;

  /// Where the samples of a function must be admissible.
  enum class Checks
  {
    in_domain, ///< Solids then get 0.
    none
  };

  /**
   * The images of some reference points in a box of cells, and functions sampled on them.
   *
   * Far from the origin, or in a very thin cell, the coordinates miss their points by a fair part
   * of a cell: they are rounded, and those on faces are moved inwards. The samples of such cells
   * are interpolated back to where they belong.
   */
  class CellPoints
  {
  public:
    CellPoints(const Grid &grid, const IndexBox &cells, const std::vector<double> &xi, Inset inset);

    const Coordinates &coordinates() const { return points; }

    /// Leaves the one coordinate `x` in direction `d`.
    void project(int d, double x);

    /// Moves the samples of `function` back to their points. `strides` are those of the array.
    void correct(const Sampler &function, double *samples, const Index3 &strides) const;

  private:
    struct Correction
    {
      Index first;
      Matrix interpolation;
    };

    Coordinates points;
    std::array<std::vector<Correction>, 3> corrections;
  };
} // namespace SchwarzMG::internal
