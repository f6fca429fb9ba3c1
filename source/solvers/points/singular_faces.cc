#include "solvers/points/singular_faces.h"

#include "kernels/simd/width.h"

#include <numeric>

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

  } // namespace

  /// The points of a face as one pole after the other sees them.
  class SingularFaces::View
  {
  public:
    View(const Grid &grid, FacePoints points)
      : rule(std::move(points)), squares(rule.size()), blames(rule.size()), grid(grid),
        sizes(rule.size())
    {
    }

    /// Sets all members, where the trace has this potential.
    void look_from(const SingularSource &source, const Step &step, const CoulombPotential &kernel)
    {
      if (std::exchange(stretch, source.potential.stretch) != source.potential.stretch)
        find_sizes();
      const Position shift = step.pole.shift(grid);
      centre = moved(source.images[0].centre, 1, shift);
      vectorized(
        [count = rule.size(), x = rule.points.data(), own = centre, factors = stretch,
         size = sizes.data(), square = squares.data(), blame = blames.data()]
        {
          for (Index p = 0; p < count; ++p)
          {
            constexpr double tiny = 1e-280;
            const Position y = {factors[0] * (x[p][0] - own[0]), factors[1] * (x[p][1] - own[1]),
                                factors[2] * (x[p][2] - own[2])};
            square[p] = size[p] / (dot(y, y) + tiny);
            const double bounded = std::min(square[p], 1.);
            blame[p] = (bounded * bounded) * (bounded * bounded);
          }
        });

      // An image leaves no flux on a Neumann wall. On a Dirichlet wall it has a peak, which goes by
      // Gauss's law.
      source.trace(kernel, shift, rule, trace);
      for (Index p = 0; p < rule.size() && step.mirror != 0; ++p)
        if (step.mirror > 0 || squares[p] >= RuleLimits::coarsest * RuleLimits::coarsest)
          trace.fluxes[p] = 0;
    }

    const FacePoints rule;
    Position centre = {};
    std::vector<double> squares; ///< Of the coarseness.

    /// The share of each point in the error of the rule, up to a factor. That error falls about as
    /// this power of the coarseness.
    std::vector<double> blames;

    FaceData trace; ///< S and its flux, as far as the rule's value of that counts.

  private:
    /// The squares of the spacings, in stretched lengths.
    void find_sizes()
    {
      for (Index p = 0; p < rule.size(); ++p)
      {
        const Position &n = rule.normals[p];
        double size =
          rule.areas[p] * norm({n[0] / stretch[0], n[1] / stretch[1], n[2] / stretch[2]});
        if (grid.is_radial(0))
          size = size > 0 ? size / (2 * M_PI * rule.points[p][0] * stretch[0]) : 0;
        sizes[p] = grid.dim == 3 ? size : size * size;
      }
    }

    const Grid &grid;
    Position stretch = {};
    std::vector<double> sizes;
  };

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
      View view(mesh.grid, steps.empty() ? FacePoints() : points());
      for (const Step &step : steps)
        survey(face, step, view, coarsest[step.pole.source]);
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

  void SingularFaces::survey(const ElementFace &face, const Step &step, View &view,
                             Coarseness &coarsest)
  {
    const SingularSource &source = sources[step.pole.source];
    const CoulombPotential unscreened = source.potential.unscreened();
    const FacePoints &rule = view.rule;
    view.look_from(source, step, unscreened);
    Sums &sum = sums[step.pole.source];
    sum.flux -=
      face.share * step.flux *
      std::transform_reduce(rule.areas.begin(), rule.areas.end(), view.trace.fluxes.begin(), 0.);
    if (step.value != 0)
      sum.integral +=
        face.share * step.value * source.integral_within(step.pole.shift(mesh.grid), rule);
    if (step.mirror > 0)
      return;
    sum.blame += face.share * step.contrast * std::reduce(view.blames.begin(), view.blames.end());

    if (has_wall_steps && !face.outside && mesh.boundary.parts[face.part].role == WallRole::open)
      for (const Position &x : rule.points)
        if (unscreened.distance(view.centre, x) < RuleLimits::wall_clearance * source.cell_size)
          coarsest.with_data = HUGE_VAL;

    const auto is_coarse = [](const double square)
    { return square >= RuleLimits::touching * RuleLimits::touching; };
    if (std::none_of(view.squares.begin(), view.squares.end(), is_coarse))
      return;
    const bool needs_values =
      face.outside ? step.value != 0 : mesh.boundary.parts[face.part].type != WallType::neumann;
    FaceData own;
    unscreened.trace(view.centre, rule, own);
    for (Index p = 0; p < rule.size(); ++p)
    {
      const bool has_data = step.mirror == 0 && (needs_values || own.fluxes[p] != 0);
      double &largest = has_data          ? coarsest.with_data
                        : step.mirror < 0 ? coarsest.on_ground
                                          : coarsest.without_data;
      if (is_coarse(view.squares[p]))
        largest = std::max(largest, std::sqrt(view.squares[p] * (has_data ? step.contrast : 1)));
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

  void SingularFaces::add_data(const Step &step, View &view, FaceData &data) const
  {
    if (step.mirror > 0)
      return;
    const SingularSource &source = sources[step.pole.source];
    const Sums &sum = sums[step.pole.source];
    const FacePoints &rule = view.rule;
    view.look_from(source, step, source.potential);
    for (Index p = 0; p < rule.size() && source.potential.reaction > 0; ++p)
    {
      // What a Dirichlet wall misses is the peak right below the source.
      const Position &x = rule.points[p], &n = rule.normals[p],
                     foot = moved(view.centre, dot(moved(x, -1, view.centre), n), n);
      view.blames[p] *= source.potential.screening(
        source.potential.distance(view.centre, step.mirror < 0 ? foot : x));
    }
    const double of_value = step.mirror == 0 ? source.strength * step.value : 0,
                 of_flux = source.strength * step.flux,
                 missed =
                   sum.blame > 0 ? source.strength * step.contrast * (1 - sum.flux) / sum.blame : 0;
    vectorized(
      [&]
      {
        for (Index p = 0, count = rule.size(); p < count; ++p)
        {
          constexpr double tiny = std::numeric_limits<double>::min(); // No area has no blame.
          data.jumps[p] -= of_value * view.trace.jumps[p];
          data.fluxes[p] +=
            missed * view.blames[p] / (rule.areas[p] + tiny) - of_flux * view.trace.fluxes[p];
        }
      });
  }

  void SingularFaces::add_loads(Field<double> &b, DataFluxes &fluxes) const
  {
    const FaceDataSource data_of = [&](const ElementFace &face,
                                       const auto &points) -> std::optional<FaceData>
    {
      const std::vector<Step> steps = steps_at(face);
      if (steps.empty())
        return std::nullopt;
      View view(mesh.grid, points());
      FaceData data{std::vector<double>(view.rule.size()), std::vector<double>(view.rule.size())};
      for (const Step &step : steps)
        add_data(step, view, data);
      return data;
    };
    for (const auto &part : terms)
      part->add_face_data(near.cells(), data_of, b, fluxes);
  }
} // namespace SchwarzMG::internal
