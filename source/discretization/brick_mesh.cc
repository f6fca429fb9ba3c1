#include "discretization/brick_mesh.h"

#include "discretization/sampling/piece_sampling.h"
#include "discretization/space/basis.h"

namespace SchwarzMG::internal
{
  BrickMesh::BrickMesh(Grid its_grid, const Element &element, const Geometry &geometry,
                       const double penalty_factor, Partition its_partition, const Index3 &margins,
                       const Contents &contents, const PieceMesh *earlier)
    : grid(std::move(its_grid)), element(element), walls(geometry.plain_walls()),
      penalty_factor(penalty_factor), partition(std::move(its_partition)),
      boundary(grid, partition, geometry, element, contents, earlier),
      nodes(ReferenceCell(element).rule.points), robin(boundary.sample_robin(nodes)),
      piece_robin(sample_piece_robin(*this)), margins(margins),
      layout(partition, ReferenceCell(element).nodes_per_cell(grid.dim), margins,
             boundary.n_piece_values(element.degree))
  {
  }
} // namespace SchwarzMG::internal
