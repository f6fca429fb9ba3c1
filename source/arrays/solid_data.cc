#include "arrays/solid_data.h"

#include "base/text.h"
#include "discretization/sampling/nodal_values.h"

namespace SchwarzMG::internal
{
  Sampler with_neighbors(const Sampler &function, const Grid &grid, const Partition &partition,
                         const std::vector<double> &nodes)
  {
    if (!function.is_nodal() || partition.communicator().size() == 1)
      return function;
    using Planes = std::array<std::array<std::vector<double>, 2>, 3>; // [direction][side]
    const Coordinates own = own_points(grid, partition, nodes, Inset::data);
    Planes outgoing;
    partition.communicator().collectively(
      [&]
      {
        for (int d = 0; d < grid.dim && !partition.is_idle(); ++d)
          for (int side = 0; side < 2 && partition.is_split(d); ++side)
          {
            Coordinates plane = own;
            plane[d] = {side == 0 ? own[d].front() : own[d].back()};
            function.unchecked(plane, outgoing[d][side]);
          }
      });
    const auto incoming = std::make_shared<Planes>(outgoing);
    for (int d = 0; d < grid.dim; ++d)
      if (const Index size = length(outgoing[d][0]); size > 0)
        partition.exchange<double>(d, {outgoing[d][0].data(), outgoing[d][1].data()}, {size, size},
                                   {(*incoming)[d][0].data(), (*incoming)[d][1].data()},
                                   {size, size});

    // Only the plane of a solid's faces lies beyond the brick.
    const auto evaluate = [=, &grid, cells = partition.own_cells(),
                           shape = shape_of(own)](const Coordinates &points, double *values)
    {
      int across = -1;
      for (int d = 0; d < grid.dim; ++d)
        across = cells[d].contains(grid.cell_at(d, points[d][0])) ? across : d;
      if (across < 0)
      {
        std::vector<double> inside;
        function.unchecked(points, inside);
        std::copy(inside.begin(), inside.end(), values);
        return;
      }
      const bool is_below =
        nearest_node(grid, across, points[across][0], nodes) % length(nodes) > 0;
      const std::vector<double> &plane = (*incoming)[across][is_below ? 0 : 1];
      for_each_index(shape_of(points),
                     [&](Index3 node)
                     {
                       for (int d = 0; d < grid.dim; ++d)
                         node[d] = d == across ? 0
                                               : nearest_node(grid, d, points[d][node[d]], nodes) -
                                                   cells[d].begin * length(nodes);
                       *values++ = plane[flatten(node, with(shape, across, 1))];
                     });
    };
    return function.with_nodal_values(evaluate);
  }

  std::vector<std::string> misplaced_value_warnings(const BrickMesh &mesh, const Index part,
                                                    const Sampler &function)
  {
    if (!function.is_nodal() || mesh.boundary.parts[part].has_shape)
      return {};
    constexpr double rounding = 1e-9;
    const Boundary &boundary = mesh.boundary;
    double difference = 0, size = 0;
    mesh.communicator().collectively(
      [&]
      {
        for (const Sheet &sheet : boundary.sheets())
          if (sheet.part == part && sheet.side == 0)
          {
            const std::vector<double> own = boundary.sample(sheet, function, mesh.nodes);
            const std::vector<double> beside =
              boundary.sample_open_side(sheet, function, mesh.nodes);
            for (Index i = 0; i < length(own); ++i)
              if (beside[i] != 0 && std::isfinite(beside[i]))
              {
                difference = std::max(difference, std::abs(beside[i] - own[i]));
                size = std::max(size, std::abs(beside[i]));
              }
          }
      });
    if (mesh.communicator().max(difference) <= rounding * mesh.communicator().max(size))
      return {};
    return {text(function.name(),
                 " is read in the solid's own cells, but the array has other values "
                 "in the open cells next to them. Put 0 there, or the same values.")};
  }
} // namespace SchwarzMG::internal
