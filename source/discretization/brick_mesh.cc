#include "discretization/brick_mesh.h"

#include "discretization/space/basis.h"

namespace SchwarzMG::internal
{
  BrickMesh::BrickMesh(Grid its_grid, const Element &element, const Geometry &geometry,
                       const double penalty_factor, Partition its_partition, const Index3 &margins)
    : grid(std::move(its_grid)), element(element), walls(geometry.plain_walls()),
      penalty_factor(penalty_factor), partition(std::move(its_partition)),
      boundary(grid, partition, geometry),
      warnings(staircase_warnings(grid, partition, selections_of(geometry.solids))),
      nodes(ReferenceCell(element).rule.points), robin(boundary.sample_robin(nodes)),
      margins(margins), layout(partition, ReferenceCell(element).nodes_per_cell(grid.dim), margins)
  {
  }
} // namespace SchwarzMG::internal
