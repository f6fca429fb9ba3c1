#include "discretization/sampling/nodal_values.h"

#include "discretization/sampling/cell_points.h"
#include "discretization/sampling/piece_sampling.h"

namespace SchwarzMG::internal
{
  Index nearest_node(const Grid &grid, const int d, const double x,
                     const std::vector<double> &nodes)
  {
    const Index cell = grid.cell_at(d, x);
    if (d >= grid.dim)
      return cell;
    const double xi = 2 * (x - grid.edges[d][cell]) / grid.width(d, cell) - 1;
    return cell * length(nodes) + (std::min_element(nodes.begin(), nodes.end(),
                                                    [xi](const double a, const double b) {
                                                      return std::abs(a - xi) < std::abs(b - xi);
                                                    }) -
                                   nodes.begin());
  }

  Sampler nodal_sampler(const BrickMesh &mesh, std::shared_ptr<const Field<double>> values,
                        const double scale, const Sampler &like)
  {
    const Range &tail = mesh.layout.piece_values;
    auto on_pieces =
      std::make_shared<std::vector<double>>(values->data() + tail.begin, values->data() + tail.end);
    for (double &value : *on_pieces)
      value *= scale;
    return like.with_piece_values(on_pieces).with_nodal_values(
      [&mesh, values = std::move(values), scale](const Coordinates &points, double *result)
      {
        std::array<std::vector<Index>, 3> nodes;
        for (int d = 0; d < 3; ++d)
          for (const double x : points[d])
            nodes[d].push_back(nearest_node(mesh.grid, d, x, mesh.nodes) -
                               mesh.partition.cells(d).begin * mesh.layout.nodes_per_cell[d]);
        for (const Index k : nodes[2])
          for (const Index j : nodes[1])
            for (const Index i : nodes[0])
              *result++ = scale * (*values)[mesh.layout.offset({i, j, k})];
      });
  }

  Sampler kept_coefficient(const BrickMesh &mesh, const Sampler &function)
  {
    if (function.is_lasting())
      return function;
    Field<double> values;
    mesh.communicator().collectively(
      [&]
      {
        values = Field<double>(mesh.layout.size);
        CellPoints(mesh.grid, mesh.partition, mesh.nodes, Inset::coefficient)
          .sample(function, mesh.boundary, mesh.layout, values, CellPoints::Checks::none);
        const std::vector<double> on_pieces =
          sample_piece_nodes(mesh, function, CellPoints::Checks::none);
        std::copy(on_pieces.begin(), on_pieces.end(),
                  values.data() + mesh.layout.piece_values.begin);
      });
    return nodal_sampler(mesh, std::make_shared<const Field<double>>(std::move(values)), 1,
                         function);
  }
} // namespace SchwarzMG::internal
