#include "open/open_walls.h"

#include "base/text.h"

#include <iomanip>
#include <numeric>
#include <schwarzmg/base/exceptions.h>

namespace SchwarzMG::internal
{
  namespace
  {
    /// Shares of Σ |b|.
    struct SourceThresholds
    {
      /// The potential may leave out so much in each plane and term. It changes no error above
      /// 10⁻⁹.
      static constexpr double negligible = 1e-11;

      /// A net source below it is the error of the nodes' quadrature.
      static constexpr double balanced = 1e-3;
    };

    Units potential_units(const Space &space, const OuterMedium &medium)
    {
      const Units &own = space.units;
      const auto nu = [&](const int d)
      { return medium.nu[d] * own.reaction * own.length[d] * own.length[d]; };
      const double extent = space.mesh.grid.extent(0);
      Units units{{1, 1, 1}, nu(0) / (extent * extent), own.depth};
      for (int d = 0; d < space.dim; ++d)
        units.length[d] = extent * std::sqrt(nu(d) / nu(0));
      return units;
    }

    std::vector<EndlessAxis> endless_axes(const Space &space, const Units &units)
    {
      const Grid &grid = space.mesh.grid;
      std::vector<EndlessAxis> axes(space.dim);
      for (int d = 0; d < space.dim; ++d)
      {
        axes[d].is_radial = grid.is_radial(d);
        for (const double edge : grid.edges[d])
          axes[d].edges.push_back((edge - (axes[d].is_radial ? 0 : grid.edges[d].front())) /
                                  units.length[d]);
        for (int side = 0; side < 2; ++side)
        {
          const BoundaryPart &wall = space.boundary().parts[2 * d + side];
          axes[d].ends[side] = wall.role == WallRole::open || wall.role == WallRole::axis
                                 ? End::open
                               : wall.type == WallType::periodic ? End::periodic
                               : wall.type == WallType::neumann  ? End::mirror
                                                                 : End::ground;
        }
      }
      return axes;
    }

    std::shared_ptr<WallPotential> make_potential(const Space &space, const Units &units,
                                                  const std::shared_ptr<WallPotential> &earlier)
    {
      std::vector<EndlessAxis> axes = endless_axes(space, units);
      const auto is_alike = [](const EndlessAxis &a, const EndlessAxis &b)
      { return std::abs(a.extent() / b.extent() - 1) < 1e-12; };
      if (earlier && std::equal(axes.begin(), axes.end(), earlier->axes.begin(), is_alike))
        return earlier;

      // With a ν per direction, r is the radius of the circle that has the area of a level line.
      double area = 1;
      for (int d = 0; d < space.dim; ++d)
        area *= axes[d].is_bounded() ? 1 : std::pow(units.length[d], axes[d].is_radial ? 2 : 1);
      std::shared_ptr<WallPotential> potential;
      space.communicator().collectively(
        [&]
        {
          potential = std::make_shared<WallPotential>(std::move(axes), space.reference,
                                                      space.partition(), 1 / std::sqrt(area));
        });
      return potential;
    }

    OuterMedium checked_medium(const LaplaceOperator<double> &matrix)
    {
      check_open_walls_are_clear(matrix.space);
      return outer_medium(matrix);
    }

    BoxView own_loads(const Space &space, const Field<double> &b)
    {
      return {b.data() + space.layout.offset({}),
              own_sources(space),
              {1, space.layout.row, space.layout.plane}};
    }
  } // namespace

  OpenWalls::OpenWalls(const LaplaceOperator<double> &matrix, const OpenWalls *earlier)
    : matrix(matrix), medium(checked_medium(matrix)), units(potential_units(matrix.space, medium)),
      potential(
        make_potential(matrix.space, units, earlier == nullptr ? nullptr : earlier->potential)),
      faces(matrix, *potential), holds(is_channel() ? find_holds(matrix) : Holds())
  {
  }

  void OpenWalls::check_net_source(const Field<double> &b) const
  {
    if (!is_channel() || hold() > 0)
      return;
    const Space &space = matrix.space;
    PlaneSums loads(own_loads(space, b));
    for (Index piece = 0; piece < space.pieces().n_own; ++piece)
    {
      loads.sum += b[space.piece_offset(piece)];
      loads.magnitude += std::abs(b[space.piece_offset(piece)]);
    }
    if (const double share =
          space.communicator().sum(loads.sum) / space.communicator().sum(loads.magnitude);
        std::abs(share) > SourceThresholds::balanced)
      throw InvalidInput(
        text(
          "The net source is ", std::setprecision(2), 100 * std::abs(share),
          " % of all sources, but with one open direction its field never decays, and no potential "
          "exists. Balance the sources, add a reaction, or make a wall a Dirichlet ground plane."),
        Argument::source);
  }

  WallValues OpenWalls::potential_of(const Field<double> &b)
  {
    const Space &space = matrix.space;
    const PlaneSums loads(own_loads(space, b));
    const double negligible = SourceThresholds::negligible * loads.magnitude;

    // With one open direction, the late terms of the net source cancel to three digits.
    const BoxView kept = loads.trimmed(is_channel() ? 0 : negligible);
    WallValues g = potential->apply({kept}, SourceKind::volume, space.communicator().sum(loads.sum),
                                    reaction(), negligible);
    for (double &value : g)
      value *= space.units.matrix() / units.matrix();
    return g;
  }

  WallValues OpenWalls::defect(const Field<double> &u, const WallValues &g)
  {
    const WallFaces::Layers layers =
      faces.layers(u, g, matrix.space.units.matrix() / units.matrix());
    const double net_source = matrix.space.communicator().sum(layers.net_source);
    WallValues result =
      potential->apply(layers.sources, SourceKind::layers, net_source, reaction());
    for (Index i = 0; i < length(g); ++i)
      result[i] -= g[i] / 2;
    if (is_channel() && hold() > 0)
      adjust_level(result, net_source);
    return result;
  }

  void OpenWalls::adjust_level(WallValues &defect, const double net_source) const
  {
    // The rise of the level per net source: through the box, and through the space beyond it.
    double per_area = 1, length = 0;
    for (const EndlessAxis &axis : potential->axes)
      if (axis.is_bounded())
        per_area *= late_kernel(axis).constant;
      else
        length = axis.extent();
    const double inside = per_area * length / 4 + 1 / hold(),
                 beyond = per_area / (2 * std::sqrt(reaction()));

    // With λ = 0 the level far away is free, and is the one at which nothing flows out.
    const double mean =
      std::accumulate(defect.begin(), defect.end(), 0.) / static_cast<double>(defect.size());
    const double wanted =
      reaction() == 0 ? inside * net_source : std::min(1., inside / beyond) * mean;
    for (double &value : defect)
      value += wanted - mean;
  }

  WallValues OpenWalls::trace(const Field<double> &u) const
  {
    WallValues values = faces.trace(u);
    matrix.space.communicator().sum(values.data(), length(values));
    return values;
  }
} // namespace SchwarzMG::internal
