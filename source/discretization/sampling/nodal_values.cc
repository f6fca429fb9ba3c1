#include "discretization/sampling/nodal_values.h"

namespace SchwarzMG::internal
{
  namespace
  {
    /// Reads an array on the images of `xi` in the brick. It needs nothing of the mesh afterwards.
    Sampler::Evaluate table_reader(const BrickMesh &mesh, const std::vector<double> &xi,
                                   std::shared_ptr<const double> table, const Index3 &strides,
                                   const double scale)
    {
      return [grid = mesh.grid, cells = mesh.partition.own_cells(), xi, table = std::move(table),
              strides, scale](const Coordinates &points, double *result)
      {
        std::array<std::vector<Index>, 3> offsets;
        for (int d = 0; d < 3; ++d)
          for (const double x : points[d])
            offsets[d].push_back(strides[d] *
                                 (nearest_node(grid, d, x, xi) - cells[d].begin * length(xi)));
        for (const Index k : offsets[2])
          for (const Index j : offsets[1])
            for (const Index i : offsets[0])
              *result++ = scale * table.get()[i + j + k];
      };
    }

    /// The values at the images of `xi` in the brick, or on its part of a wall. If the function
    /// refuses some of them, so will the result.
    Sampler kept_values(const BrickMesh &mesh, const Sampler &function,
                        const std::vector<double> &xi, const std::optional<int> wall)
    {
      if (function.constant())
        return function;
      Coordinates points = own_points(mesh.grid, mesh.partition, xi, Inset::data);
      if (const int d = wall.value_or(0) / 2;
          wall && (mesh.partition.is_idle() || mesh.partition.neighbor(d, *wall % 2)))
        points[d].clear();
      else if (wall)
        points[d] = {wall_position(mesh.grid, *wall)};
      const auto values = std::make_shared<std::vector<double>>();
      try
      {
        function.unchecked(points, *values);
      }
      catch (const InvalidInput &refusal)
      {
        return function.with_nodal_values([refusal](const Coordinates &, double *)
                                          { throw InvalidInput(refusal); });
      }
      const Index3 strides = dense_strides(shape_of(points));
      return function.with_piece_values(nullptr).with_nodal_values(table_reader(
        mesh, xi, {values, values->data()}, wall ? with(strides, *wall / 2, 0) : strides, 1));
    }
  } // namespace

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

  Sampler nodal_sampler(const BrickMesh &mesh, const std::shared_ptr<const Field<double>> &values,
                        const double scale, const Sampler &like)
  {
    const Range &tail = mesh.layout.piece_values;
    std::vector<double> scaled(values->data() + tail.begin, values->data() + tail.end);
    for (double &value : scaled)
      value *= scale;
    const auto on_pieces = std::make_shared<const Sampler::OnPieces>(
      Sampler::OnPieces{std::move(scaled), mesh.domain.shared_pieces()});
    const Layout &layout = mesh.layout;
    const double *first = values->data() + layout.offset({});
    return like.with_piece_values(on_pieces)
      .with_nodal_values(
        table_reader(mesh, mesh.nodes, {values, first}, {1, layout.row, layout.plane}, scale))
      .as_concurrent();
  }

  Sampler kept_coefficient(const BrickMesh &mesh, const Sampler &function)
  {
    if (function.is_lasting())
      return function;
    Field<double> values = mesh.make_field();
    mesh.communicator().collectively(
      [&] { mesh.sample(function, Inset::coefficient, Checks::none, values); });
    return nodal_sampler(mesh, std::make_shared<const Field<double>>(std::move(values)), 1,
                         function);
  }

  Geometry kept_geometry(const BrickMesh &mesh, Geometry geometry)
  {
    const auto keep = [&](BoundaryPart &part, const std::optional<int> wall)
    {
      Sampler &alpha = part.robin_coefficient;
      alpha = part.type == WallType::robin ? kept_values(mesh, alpha, mesh.nodes, wall)
                                           : alpha.with_value(1);
    };
    mesh.communicator().collectively(
      [&]
      {
        for (int wall = 0; wall < 2 * mesh.grid.dim; ++wall)
          keep(geometry.walls[wall], wall);
        for (PatchShape &patch : geometry.patches)
        {
          keep(patch.part, patch.wall);
          patch.where = kept_values(mesh, patch.where, {0.}, patch.wall);
        }
        geometry.zones.clear();
        for (SolidShape &solid : geometry.solids)
        {
          keep(solid.part, std::nullopt);
          solid.where.clear();
          if (solid.shape)
            solid.shape->level_sets.clear();
        }
      });
    return geometry;
  }

  Sampler with_neighbors(const Sampler &function, const Grid &grid, const Partition &partition,
                         const std::vector<double> &nodes)
  {
    if (!function.is_nodal() || partition.communicator().size() == 1)
      return function;
    const auto planes = std::make_shared<std::array<std::vector<double>, 3>>(); // [d][side][node]
    const Coordinates own = own_points(grid, partition, nodes, Inset::data);
    partition.communicator().collectively(
      [&]
      {
        for (int d = 0; d < grid.dim && !partition.is_idle(); ++d)
          for (int side = 0; side < 2 && partition.is_split(d); ++side)
          {
            Coordinates plane = own;
            plane[d] = {side == 0 ? own[d].front() : own[d].back()};
            std::vector<double> values;
            function.unchecked(plane, values);
            (*planes)[d].insert((*planes)[d].end(), values.begin(), values.end());
          }
      });
    for (int d = 0; d < grid.dim; ++d)
      if (const Index size = length((*planes)[d]) / 2; size > 0)
        partition.across(d, {0, size}, size).import((*planes)[d].data());

    // Only the plane of a solid's faces lies beyond the brick.
    const auto evaluate = [=, cells = partition.own_cells(),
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
      const double *plane = &(*planes)[across][is_below ? 0 : length((*planes)[across]) / 2];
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
} // namespace SchwarzMG::internal
