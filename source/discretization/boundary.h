#pragma once

#include "discretization/sampler.h"

#include <schwarzmg/discretization/problem.h>

namespace SchwarzMG::internal
{
  /// A piece of the boundary that has one condition and one name in the results.
  struct BoundaryPart
  {
    std::string name;
    WallType type = WallType::dirichlet;
    Sampler robin_coefficient;
  };

  /// The own cell faces of one part that lie in one plane and look the same way.
  struct Sheet
  {
    int part;
    int d;
    int side;                    ///< Of the open cells.
    std::vector<Index3> cells;   ///< The open cells, counted from the brick's first.
    std::array<Range, 3> bounds; ///< The least box of cells that holds them.
  };

  /// Where the domain ends, as this rank sees it. It does not depend on the degree.
  class Boundary
  {
  public:
    /// The first six parts are the walls.
    Boundary(const Grid &grid, const Partition &partition, std::vector<BoundaryPart> parts);

    const std::vector<BoundaryPart> parts;

    /// Whether it is that of a box with one constant condition per wall.
    bool is_plain() const;

    const std::vector<Sheet> &sheets() const { return own_sheets; }

    /**
     * A function at the images of `xi` on the faces of a sheet, as [face][node]. It is read on the
     * plane itself, and just inside each face.
     */
    std::vector<double> sample(const Sheet &sheet, const Sampler &function,
                               const std::vector<double> &xi) const;

  private:
    const Grid &grid;
    const Partition &partition;
    std::vector<Sheet> own_sheets;
  };

  /// The six walls as parts.
  std::vector<BoundaryPart> wall_parts(const std::array<Wall, 6> &walls, int dim);
} // namespace SchwarzMG::internal
