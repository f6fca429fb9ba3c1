#include "solvers/points/singular_faces.h"

namespace SchwarzMG::internal
{
  namespace
  {
    /// The *coarseness* of a rule at a point is the spacing of its points over the distance from a
    /// source.
    struct RuleLimits
    {
      /// Beyond this, the plain load of a source leaves the smaller error in u.
      static constexpr double coarsest = 1;

      /// No rule is finer than this all around a source that lies on its face.
      static constexpr double touching = 0.3;

      /// The share of the flux that a rule may miss. More means a peak between its points.
      static constexpr double most_missed = 0.1;

      /// In cells. The steps on open walls read the slope of IS there, which is off nearer to a
      /// source.
      static constexpr double wall_clearance = 1.4;
    };

    /// A point of a face as one source sees it.
    struct View
    {
      Position x;
      double distance, coarseness;

      /// Its share in the error of the rule, up to a factor. That error falls about as this power.
      double blame() const
      {
        const double square = std::min(coarseness * coarseness, 1.);
        return square * square * square * square;
      }
    };

    View view_of(const Grid &grid, const SingularSource &source, const Pole &pole,
                 const FacePoints &rule, const Index p)
    {
      const Position &stretch = source.potential.stretch, &n = rule.normals[p];
      const Position x = pole.seen_from_source(grid, rule.points[p]);
      const double distance = source.potential.distance(source.images[0].centre, x);
      double size = rule.areas[p] * norm({n[0] / stretch[0], n[1] / stretch[1], n[2] / stretch[2]});
      if (grid.is_radial(0))
        size = size > 0 ? size / (2 * M_PI * x[0] * stretch[0]) : 0;
      return {x, distance, size > 0 ? (grid.dim == 3 ? std::sqrt(size) : size) / distance : 0};
    }

    /// Whether a rule's value of the flux counts. An image leaves none on a Neumann wall. On a
    /// Dirichlet wall it has a peak, which goes by Gauss's law.
    bool counts_flux(const int mirror, const View &view)
    {
      return mirror == 0 || (mirror < 0 && view.coarseness < RuleLimits::coarsest);
    }
  } // namespace

  SingularFaces::SingularFaces(const FineOperator &fine, const ElementMedia &media,
                               const Neighborhoods &near, std::vector<SingularSource> &sources)
    : mesh(fine.mesh), terms(terms_of(fine.matrix())), media(media), near(near), sources(sources),
      has_wall_steps(fine.open_walls() != nullptr && !fine.open_walls()->is_empty_box()),
      sums(sources.size())
  {
    std::vector<Coarseness> coarsest(sources.size());
    const FaceDataSource look = [&](const ElementFace &face, const auto &points)
    {
      const std::vector<Step> steps = steps_at(face);
      const FacePoints rule = steps.empty() ? FacePoints() : points();
      for (const Step &step : steps)
        survey(face, step, rule, coarsest[step.pole.source]);
      return std::nullopt;
    };
    Field<double> b = mesh.make_field(); // Nothing is added to these.
    DataFluxes fluxes(mesh.boundary.parts.size());
    for (const auto &part : terms)
      part->add_face_data(near.cells(), look, b, fluxes);
    mesh.communicator().sum(&sums[0].flux, length(sums) * Index(sizeof(Sums) / sizeof(double)));
    mesh.communicator().max(&coarsest[0].with_data,
                            length(sums) * Index(sizeof(Coarseness) / sizeof(double)));
    for (Index s = 0; s < length(sources); ++s)
      settle(s, coarsest[s]);
  }

  auto SingularFaces::steps_at(const ElementFace &face) const -> std::vector<Step>
  {
    std::optional<int> wall;
    if (const int side = face.of_cell.value_or(0) % 2, d = face.of_cell.value_or(0) / 2;
        face.of_cell && !face.outside &&
        mesh.boundary.parts[face.part].type == mesh.boundary.parts[*face.of_cell].type &&
        mesh.partition.on_whole_axes(face.inside.cell)[d] == side * (mesh.grid.n_cells()[d] - 1))
      wall = face.of_cell;

    std::vector<Step> steps;
    const auto add = [&](const Pole &pole, const bool is_inside, const bool is_outside)
    {
      const SingularSource &source = sources[pole.source];
      const double inner = is_inside ? source.conductance_in(media[face.inside]) : 0,
                   outer = is_outside ? source.conductance_in(media[face.outside.value()]) : 0;
      if (inner != outer)
        steps.push_back({pole, (inner > 0 ? 1. : 0.) - (outer > 0 ? 1. : 0.), inner - outer,
                         std::abs(inner - outer) / std::max(inner, outer),
                         wall ? source.mirrors[*wall] : 0});
    };
    const std::vector<Pole> none, &inside = near.of(face.inside.cell),
                                  &outside = face.outside ? near.of(face.outside->cell) : none;
    for (auto a = inside.begin(), b = outside.begin(); a != inside.end() || b != outside.end();)
    {
      const bool is_inside = b == outside.end() || (a != inside.end() && !(*b < *a)),
                 is_outside = a == inside.end() || (b != outside.end() && !(*a < *b));
      add(is_inside ? *a : *b, is_inside, is_outside);
      a += is_inside ? 1 : 0;
      b += is_outside ? 1 : 0;
    }
    return steps;
  }

  void SingularFaces::survey(const ElementFace &face, const Step &step, const FacePoints &rule,
                             Coarseness &coarsest)
  {
    const SingularSource &source = sources[step.pole.source];
    const CoulombPotential unscreened = source.potential.unscreened();
    const bool needs_values =
      face.outside ? step.value != 0 : mesh.boundary.parts[face.part].type != WallType::neumann;
    const bool reads_slope =
      has_wall_steps && !face.outside && mesh.boundary.parts[face.part].role == WallRole::open;
    Sums &sum = sums[step.pole.source];
    for (Index p = 0; p < rule.size(); ++p)
    {
      const View view = view_of(mesh.grid, source, step.pole, rule, p);
      if (reads_slope && view.distance < RuleLimits::wall_clearance * source.cell_size)
        coarsest.with_data = HUGE_VAL;
      const Position &normal = rule.normals[p], &centre = source.images[0].centre;
      const double area = face.share * rule.areas[p];
      if (counts_flux(step.mirror, view))
        sum.flux -= area * step.flux * source.trace(unscreened, view.x, normal)[1];
      if (step.value != 0)
        sum.integral += area * step.value * dot(source.antiderivative(view.x), normal);
      if (step.mirror > 0)
        continue;
      sum.blame += face.share * step.contrast * view.blame();
      if (view.coarseness < RuleLimits::touching)
        continue;
      double &largest =
        step.mirror < 0 ? coarsest.on_ground
        : needs_values ||
            unscreened.flux(centre, view.x, unscreened.at(centre, view.x), normal) != 0
          ? coarsest.with_data
          : coarsest.without_data;
      largest =
        std::max(largest, view.coarseness *
                            (&largest == &coarsest.with_data ? std::sqrt(step.contrast) : 1));
    }
  }

  void SingularFaces::settle(const Index s, const Coarseness &coarsest)
  {
    SingularSource &source = sources[s];
    Sums &sum = sums[s];
    const bool lies_on_plane = coarsest.without_data > 0, is_grounded = coarsest.on_ground > 0,
               misses = std::abs(sum.flux - 1) > RuleLimits::most_missed;
    source.is_on_surface = source.is_on_surface || lies_on_plane;
    if (coarsest.with_data > RuleLimits::coarsest ||
        (lies_on_plane ? is_grounded || !(sum.flux > 0) : misses && !is_grounded))
      source.strength = 0;
    else if (lies_on_plane) // The flux fills a part of the space, or parts with different ν.
      source.strength /= std::exchange(sum.flux, 1);
  }

  void SingularFaces::add_data(const Step &step, const FacePoints &rule, FaceData &data) const
  {
    const SingularSource &source = sources[step.pole.source];
    const Sums &sum = sums[step.pole.source];
    const double missed = sum.blame > 0 ? step.contrast * (1 - sum.flux) / sum.blame : 0;
    for (Index p = 0; p < rule.size() && step.mirror <= 0; ++p)
    {
      const View view = view_of(mesh.grid, source, step.pole, rule, p);
      const auto [value, flux] = source.trace(source.potential, view.x, rule.normals[p]);
      if (step.mirror == 0)
        data.jumps[p] -= source.strength * step.value * value;
      if (counts_flux(step.mirror, view))
        data.fluxes[p] -= source.strength * step.flux * flux;
      if (rule.areas[p] > 0)
        data.fluxes[p] +=
          source.strength * missed * view.blame() / rule.areas[p] *
          (source.potential.reaction > 0 ? source.potential.screening(view.distance) : 1);
    }
  }

  void SingularFaces::add_loads(Field<double> &b, DataFluxes &fluxes) const
  {
    const FaceDataSource data_of = [&](const ElementFace &face,
                                       const auto &points) -> std::optional<FaceData>
    {
      const std::vector<Step> steps = steps_at(face);
      if (steps.empty())
        return std::nullopt;
      const FacePoints rule = points();
      FaceData data{std::vector<double>(rule.size()), std::vector<double>(rule.size())};
      for (const Step &step : steps)
        add_data(step, rule, data);
      return data;
    };
    for (const auto &part : terms)
      part->add_face_data(near.cells(), data_of, b, fluxes);
  }
} // namespace SchwarzMG::internal
