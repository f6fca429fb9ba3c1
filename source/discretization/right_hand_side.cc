#include "discretization/right_hand_side.h"

namespace SchwarzMG::internal
{
  namespace
  {
    void add_wall_terms(const Space &space, const Diffusivity<double> *nu, const int wall,
                        const std::vector<double> &g, Field<double> &b)
    {
      const int d = wall / 2;
      const int side = wall % 2;
      const Layout &layout = space.layout;
      const Layout face_layout = layout.faces(d);
      const Axis &axis = space.axes[d];
      const Units &units = space.domain.units;
      const bool dirichlet = axis.walls[side].type == WallType::dirichlet;

      std::vector<double> lift;
      for (Index i = 0; i < space.reference.n; ++i)
        lift.push_back(axis.wall_lift(side, i) *
                       (dirichlet ? 1. : units.length / units.diffusivity));

      const Index3 section = with(layout.n_nodes, d, 1);
      const Index first = side * (layout.n_nodes[d] - length(lift));
      for_each_index(
        section,
        [&](const Index3 &line)
        {
          double load = g[flatten(line, section)];
          for (int e = 0; e < 3; ++e)
            load *= e == d ? 1. : space.masses[e][line[e]];
          if (dirichlet && nu != nullptr)
            load *= nu->faces[d][face_layout.offset(with(line, d, side * layout.n_cells[d]))];
          for (Index i = 0; i < length(lift); ++i)
            b[layout.offset(with(line, d, first + i))] += load * lift[i];
        });
    }
  } // namespace

  bool touches_wall(const Grid &grid, const Partition &partition, const int wall)
  {
    return wall < 2 * grid.dim && !partition.is_idle() && !partition.neighbor(wall / 2, wall % 2);
  }

  Coordinates points_on_wall(const Grid &grid, Coordinates points, const int wall)
  {
    const std::vector<double> &edges = grid.edges[wall / 2];
    points[wall / 2] = {wall % 2 == 0 ? edges.front() : edges.back()};
    return points;
  }

  void assemble_right_hand_side(const Space &space, const Diffusivity<double> *nu,
                                const Loads &loads, Field<double> &b)
  {
    const Grid &grid = space.domain.grid;
    const Coordinates points = own_points(grid, space.partition(), space.reference.rule.points);
    space.communicator().collectively(
      [&]
      {
        sample_field(loads.source, points, space.layout, b);
        const double scale = 1 / space.domain.reaction_scale();
        space.for_each_node([&](const Index i, const double mass) { b[i] *= scale * mass; });

        std::vector<double> g;
        for (int wall = 0; wall < 6; ++wall)
          if (touches_wall(grid, space.partition(), wall) && loads.walls[wall].constant() != 0.)
          {
            loads.walls[wall](points_on_wall(grid, points, wall), g);
            add_wall_terms(space, nu, wall, g, b);
          }
      });
  }
} // namespace SchwarzMG::internal
