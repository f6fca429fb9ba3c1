#pragma once

#include "discretization/sampling/sampler.h"
#include "mesh/cell_array.h"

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

  /// The cell faces of a wall at whose centre `where` is not 0.
  struct PatchShape
  {
    BoundaryPart part;
    int wall;
    Sampler where;
  };

  /// The cells at whose centre some function of `where` is not 0.
  struct SolidShape
  {
    BoundaryPart part;
    int number; ///< From 1 to 255.
    std::vector<Sampler> where;
  };

  /// What turns a box into a domain. Where two patches or two solids overlap, the later wins.
  struct Geometry
  {
    /// Replaces the α of a wall.
    std::array<std::optional<Sampler>, 6> variable_robin = {};

    std::vector<PatchShape> patches = {};
    std::vector<SolidShape> solids = {};

    /**
     * For a mesh whose faces carry their own marks: further parts, and the one that the face
     * 2 * direction + side of an open cell belongs to, or -1 to leave it to the shapes above.
     */
    std::vector<BoundaryPart> marked_parts = {};
    std::function<int(const Index3 &cell, int face)> mark = nullptr;
  };

  /// For each own cell and its neighbours, 0 if it is open or else 1 + the index of its solid.
  using SolidMap = CellArray<std::uint8_t>;

  /// Throws InvalidInput if a solid selects no cell, or if they select all. Collective.
  SolidMap find_solids(const Grid &grid, const Partition &partition,
                       const std::vector<SolidShape> &solids);

  /// A warning for each solid whose surface passes through cells. Collective.
  std::vector<std::string> staircase_warnings(const Grid &grid, const Partition &partition,
                                              const std::vector<SolidShape> &solids);

  /// The partition with its cuts moved so that the bricks hold about equally many open cells.
  Partition balance_open_cells(const Grid &grid, const Partition &partition,
                               const std::vector<SolidShape> &solids);
} // namespace SchwarzMG::internal
