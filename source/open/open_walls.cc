#include "open/open_walls.h"

#include "base/text.h"
#include "discretization/operator/boundary_nodes.h"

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
      faces(matrix, *potential)
  {
    const Space &space = matrix.space;
    const Boundary &boundary = space.boundary();
    const auto holds = [&](const int p, const std::vector<double> &alpha)
    {
      const BoundaryPart &part = boundary.parts[p];
      return part.kind > PartKind::wall && part.takes_data() &&
             (part.type == WallType::dirichlet ||
              (part.type == WallType::robin && *std::max_element(alpha.begin(), alpha.end()) > 0));
    };
    for (Index s = 0; s < length(boundary.sheets()); ++s)
      has_holding_part = has_holding_part || holds(boundary.sheets()[s].part, space.mesh.robin[s]);
    for (Index f = 0; f < length(boundary.piece_parts()); ++f)
      has_holding_part =
        has_holding_part || holds(boundary.piece_parts()[f], space.mesh.piece_robin[f]);
    has_holding_part = space.communicator().max(has_holding_part ? 1 : 0) > 0;
  }

  void OpenWalls::check_net_source(const Field<double> &b) const
  {
    if (!needs_balance() || is_held())
      return;
    const Space &space = matrix.space;
    PlaneSums loads(own_loads(space, b));
    for (Index piece = 0; space.pieces() != nullptr && piece < space.pieces()->n_own; ++piece)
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
    const BoxView kept = loads.trimmed(potential->rule.n_far_directions() > 1 ? negligible : 0);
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
    if (!needs_balance() || !is_held())
      return result;

    // The level far away is then free, and is the one at which nothing flows out.
    double reach = 1;
    for (const EndlessAxis &axis : potential->axes)
      reach *= axis.is_bounded() ? late_kernel(axis).constant : axis.extent() / 4;
    const double shift = reach * net_source - std::accumulate(result.begin(), result.end(), 0.) /
                                                static_cast<double>(result.size());
    for (double &value : result)
      value += shift;
    return result;
  }

  WallValues OpenWalls::trace(const Field<double> &u) const
  {
    WallValues values = faces.trace(u);
    matrix.space.communicator().sum(values.data(), length(values));
    return values;
  }
} // namespace SchwarzMG::internal
