#include "solvers/points/singular_source.h"

#include <mutex>

namespace SchwarzMG::internal
{
  namespace
  {
    struct SourceLimits
    {
      /// Across a plane to a ν that is k times as large, u is 2 / (1 + k) times G. Up to this k,
      /// that is nearer to G than to 0.
      static constexpr double contrast = 3;

      /// Two values of ν that differ by less are the same.
      static constexpr double same_nu = 1e-9;

      /// In cells. A wall that is further away holds an image that the cells resolve.
      static constexpr double mirror_distance = 1.5;
    };

    void add_mirrors(const BrickMesh &mesh, SingularSource &source)
    {
      const Grid &grid = mesh.grid;
      for (int d = 0; d < grid.dim; ++d)
      {
        const double x = source.images[0].centre[d];
        const int wall = 2 * d + (x - grid.edges[d].front() > grid.extent(d) / 2 ? 1 : 0);
        const BoundaryPart &part = mesh.boundary.parts[wall];
        const double place = wall_position(grid, wall);
        if (grid.is_radial(d) || part.role == WallRole::open ||
            (part.type != WallType::dirichlet && part.type != WallType::neumann) ||
            source.potential.stretch[d] * std::abs(x - place) >
              SourceLimits::mirror_distance * source.cell_size)
          continue;
        source.mirrors[wall] = part.type == WallType::neumann ? 1 : -1;
        for (Index i = 0, count = length(source.images); i < count; ++i)
        {
          SingularSource::Image image = source.images[i];
          image.centre[d] = place + (place - x);
          image.sign *= source.mirrors[wall];
          image.tilt[d] *= -1;
          source.images.push_back(image);
        }
        source.is_on_surface =
          source.is_on_surface ||
          source.potential.touches(source.images[0].centre,
                                   source.images[length(source.images) / 2].centre);
      }
    }

    /// An element, and the other pieces of its cell that touch one of its points.
    std::vector<ElementId> around(const PieceMesh &pieces, const ElementId &element,
                                  const Position &x)
    {
      constexpr double step = 1e-10; // A little more than the contact_distance().
      std::vector<ElementId> list = {element};
      for (int face = 0; face < 2 * pieces.dim && element.piece; ++face)
      {
        Position xi = moved(x, -1, pieces.position(element.cell, {}));
        for (int d = 0; d < pieces.dim; ++d)
          xi[d] = std::clamp(xi[d] / pieces.half_widths(element.cell)[d] +
                               (d == face / 2 ? (2 * (face % 2) - 1) * step : 0),
                             -1., 1.);
        if (const std::optional<Index> piece = pieces.piece_at(element.cell, xi))
          list.push_back({element.cell, piece});
      }
      return list;
    }

    /// As SingularSource::home.
    std::vector<ElementMedium> home_media(const BrickMesh &mesh, const ElementMedia &media,
                                          const Points &points)
    {
      std::vector<ElementMedium> homes(points.n_points);
      std::mutex mutex;
      Placement(mesh.domain, points, OnFace::shared)
        .for_each_site(
          [&](const ElementId &element, const Position &x, const Placement::Site &site)
          {
            const std::lock_guard lock(mutex);
            ElementMedium &home = homes[site.point];
            for (const ElementId &one : around(mesh.domain.pieces(), element, x))
              home = {std::max(home.nu, media[one].nu), std::max(home.spread, media[one].spread),
                      std::max(home.region, media[element].region)};
          });
      mesh.communicator().max(&homes[0].nu,
                              length(homes) * Index(sizeof(ElementMedium) / sizeof(double)));
      return homes;
    }
  } // namespace

  double SingularSource::conductance_in(const ElementMedium &medium) const
  {
    using Limits = SourceLimits;
    if (strength == 0 || medium.region != home.region || medium.nu > Limits::contrast * home.nu)
      return 0;
    const double ratio = medium.nu / (potential.nu[0] + potential.nu[1] + potential.nu[2]);

    // A ν that varies has no jumps on the faces near the source, and its flux must have none.
    const double tolerance =
      medium.spread > 1 + Limits::same_nu ? Limits::contrast : 1 + Limits::same_nu;
    return std::max(ratio, 1 / ratio) <= tolerance ? 1 : ratio;
  }

  auto SingularSource::at(const Position &x, const double radius) const -> Terms
  {
    Terms sum;
    for (const auto &[centre, sign, tilt] : images)
    {
      const PointValue g =
        radius > 0 ? potential.levelled(centre, x, radius) : potential.at(centre, x);
      const double t = dot(tilt, moved(x, -1, centre));
      sum.s.value += sign * (1 - t) * g.value;
      sum.divergence += sign * (1 + t) * g.value * potential.reaction;
      for (int d = 0; d < 3; ++d)
      {
        sum.s.gradient[d] += sign * ((1 - t) * g.gradient[d] - tilt[d] * g.value);
        sum.flux[d] += sign * ((1 + t) * g.gradient[d] - tilt[d] * g.value) * potential.nu[d];
      }
    }
    return sum;
  }

  void SingularSource::add_values(const Position &shift, const std::vector<Position> &points,
                                  const double radius, const double factor,
                                  std::vector<PointValue> &sums) const
  {
    if (is_tilted() || radius == 0)
      for (Index p = 0; p < length(points); ++p)
        sums[p].add(factor, at(moved(points[p], -1, shift), radius).s);
    else
      for (const Image &image : images)
        potential.add_levelled(moved(image.centre, 1, shift), points, radius, image.sign * factor,
                               sums);
  }

  void SingularSource::trace(const CoulombPotential &kernel, const Position &shift,
                             const FacePoints &face, FaceData &result) const
  {
    FaceData of_image;
    for (const Image &image : images)
    {
      const Position centre = moved(image.centre, 1, shift), &tilt = image.tilt,
                     tilted_flux = {kernel.nu[0] * tilt[0], kernel.nu[1] * tilt[1],
                                    kernel.nu[2] * tilt[2]};
      const bool is_first = &image == &images[0];
      FaceData &own = is_first ? result : of_image;
      kernel.trace(centre, face, own);
      for (Index p = 0; p < face.size() && is_tilted(); ++p)
      {
        const Position &x = face.points[p];
        const double t = dot(tilt, moved(x, -1, centre));
        own.jumps[p] *= 1 - t;
        own.fluxes[p] = (1 + t) * own.fluxes[p] -
                        dot(tilted_flux, face.normals[p]) * kernel.levelled(centre, x, core).value;
      }
      for (Index p = 0; p < face.size() && !is_first; ++p)
      {
        result.jumps[p] += image.sign * own.jumps[p];
        result.fluxes[p] += image.sign * own.fluxes[p];
      }
    }
  }

  double SingularSource::integral_within(const Position &shift, const FacePoints &face) const
  {
    double sum = 0;
    for (const auto &[centre, sign, tilt] : images)
      sum += sign * potential.integral_within(moved(centre, 1, shift), face, moved({}, -1, tilt));
    return sum;
  }

  std::vector<SingularSource> describe_sources(const FineOperator &fine, const ElementMedia &media,
                                               const std::vector<PointLoad> &loads)
  {
    const BrickMesh &mesh = fine.mesh;
    const Grid &grid = mesh.grid;
    const Points points = view_of(loads);
    const std::vector<ElementMedium> homes = home_media(mesh, media, points);
    const Placement placement(mesh.domain, points, OnFace::above);
    std::vector<std::vector<PointValue>> nus;
    for (const NodalCoefficient &nu : nodal_diffusivities(fine))
      nus.push_back(nu.at(placement, points.n_points));
    const std::vector<PointValue> reactions =
      NodalCoefficient(mesh, fine.reaction()).at(placement, points.n_points);

    std::vector<SingularSource> sources;
    for (Index i = 0; i < points.n_points; ++i)
    {
      Position centre = {}, nu = {}, tilt = {}, widths = {};
      double contact = 0;
      bool is_smooth = homes[i].spread <= SourceLimits::contrast;
      for (int d = 0; d < grid.dim; ++d)
      {
        centre[d] = wrapped(grid, d, loads[i].point[d]);
        const Index cell = grid.cell_at(d, centre[d]);
        widths[d] = grid.width(d, cell);
        contact = std::max(contact, 4 * contact_distance(grid, d, cell));
        is_smooth = is_smooth && nus[d][i].value > 0;
        nu[d] = is_smooth ? nus[d][i].value : homes[i].nu;
        if (homes[i].spread > 1 + SourceLimits::same_nu)
          tilt = moved(tilt, 1 / (2 * grid.dim * nu[d]), nus[d][i].gradient);
      }
      if (grid.is_radial(0) && centre[0] <= contact)
        centre[0] = 0;
      const bool is_ring = grid.is_radial(0) && centre[0] > 0;
      const double reaction = is_ring ? 0 : std::max(reactions[i].value, 0.);
      if (grid.is_radial(0))
        tilt = {0, is_ring ? 0 : tilt[1], 0};
      SingularSource &source = sources.emplace_back(SingularSource{
        loads[i], CoulombPotential(grid, nu, reaction, contact), {{centre, 1, tilt}}});
      for (int d = 0; d < grid.dim; ++d)
        widths[d] *= source.potential.stretch[d];
      const auto [shortest, longest] =
        std::minmax_element(widths.begin(), widths.begin() + grid.dim);
      source.core =
        *shortest / std::pow(mesh.element.degree + 2, 2); // Below the spacing of any nodes.
      source.home = homes[i];
      source.strength = is_smooth ? loads[i].strength : 0;
      source.cell_size = *longest;
      add_mirrors(mesh, source);
    }
    return sources;
  }
} // namespace SchwarzMG::internal
