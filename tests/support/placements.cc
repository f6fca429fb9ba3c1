#include "support/placements.h"

#include "base/text.h"
#include "postprocess/derived_fields.h"
#include "postprocess/integrals.h"
#include "postprocess/surface_gradients.h"

#include <random>

namespace SchwarzMG::tests
{
  namespace
  {
    constexpr double robin_alpha = 3;

    Position unit(const Position &x)
    {
      return moved({}, 1 / norm(x), x);
    }

    class PlacementDraws
    {
    public:
      explicit PlacementDraws(const unsigned int seed) : engine(seed) {}

      Placement draw()
      {
        const int dim = pick({2, 3});
        result.grid = unit_grid(dim, dim == 2 ? pick({8, 10, 13, 16}) : pick({6, 7, 8}));
        if (pick({0, 0, 0, 1}) == 1)
          for (double &edge : result.grid.edges[0])
            edge = edge * (1 + edge) / 2;
        result.element = {
          static_cast<unsigned int>(dim == 2 ? pick({1, 2, 3, 4, 5, 6}) : pick({1, 2, 2, 3, 3, 4})),
          pick({Basis::gauss_lobatto, Basis::gauss_lobatto, Basis::gauss})};
        result.type = pick({WallType::dirichlet, WallType::dirichlet, WallType::neumann,
                            WallType::neumann, WallType::robin});
        result.is_union = pick({true, false});
        result.story =
          text(dim, "D, ", result.grid.n_cells()[0], " cells, degree ", result.element.degree,
               result.element.basis == Basis::gauss ? " GL" : "", ", type ",
               static_cast<int>(result.type), result.is_union ? ", union of" : ", intersection of");

        // Two special surfaces could share an edge, on which a Neumann value has no meaning.
        for (int left = pick({1, 1, 2, 2, 3}); left > 0; --left)
        {
          const Surface surface = left == 1 && pick({true, true, false}) ? special() : general();
          result.surfaces.push_back(pick({false, false, false, true}) ? -surface : surface);
        }
        result.reaction = result.type == WallType::neumann ? 0 : pick({0., 0., 5.});
        return result;
      }

    private:
      template <typename T>
      T pick(const std::initializer_list<T> choices)
      {
        return choices.begin()[engine() % choices.size()];
      }

      double between(const double low, const double high)
      {
        return low + (high - low) * std::ldexp(static_cast<double>(engine()), -32);
      }

      Position point(const double low, const double high)
      {
        Position x = {};
        for (int d = 0; d < result.grid.dim; ++d)
          x[d] = between(low, high);
        return x;
      }

      Position vertex()
      {
        Position x = point(0.25, 0.8);
        for (int d = 0; d < result.grid.dim; ++d)
          x[d] = result.grid.edges[d][result.grid.cell_at(d, x[d])];
        return x;
      }

      Surface general()
      {
        const Position centre = point(0.25, 0.75), a = unit(point(-1, 1));
        const int kind = pick({0, 1, 2, result.grid.dim == 3 ? 3 : 0});
        result.story += std::array{" ball", " ellipsoid", " plane", " torus"}[kind];
        if (kind == 0)
          return ball(centre, between(0.15, 0.4));
        if (kind == 2)
          return plane(centre, a);
        if (kind == 3)
          return torus(centre, a, 0.33, between(0.12, 0.15));
        const Position b = unit({-a[1], a[0], 0});
        return ellipsoid(centre, {a, b, {-a[2] * b[1], a[2] * b[0], a[0] * b[1] - a[1] * b[0]}},
                         {between(0.2, 0.4), between(0.2, 0.3), between(0.2, 0.3)});
      }

      Surface special()
      {
        const int dim = result.grid.dim;
        const double offset = pick({0., 0., 1e-12, -1e-12, 1e-12, -1e-12,
                                    pick({1., -1.}) * std::pow(10., between(-11, -3))});
        const Position on_vertex = vertex();
        const auto d = static_cast<int>(engine() % dim);
        Position across = {}, on_face = pick({true, false}) ? on_vertex : point(0.3, 0.7);
        across[d] = pick({1, -1});
        if (pick({true, false, false})) // The middle of a face is a Gauss point.
          for (int e = 0; e < dim; ++e)
            on_face[e] = on_vertex[e] + result.grid.width(e, 0) / 2;
        on_face[d] = on_vertex[d];
        const double radius = between(0.15, 0.35);

        const int kind = pick({0, 1, 2, 3, 4, 5, dim == 3 ? 6 : 4});
        result.story += text(std::array{" plane along a face", " plane through vertices",
                                        " plane through a vertex", " ball through a vertex",
                                        " ball tangent to a face", " ball on vertices",
                                        " torus tangent to a face"}[kind],
                             " by ", offset);
        const Position normal = kind == 1
                                  ? unit({1, pick({1., -1., 2.}), dim == 3 ? pick({0., 1.}) : 0})
                                : kind == 2 || kind == 3 ? unit(point(-1, 1))
                                                         : across;
        if (kind <= 2)
          return plane(moved(on_vertex, offset, normal), normal);
        if (kind <= 4)
          return ball(moved(kind == 3 ? on_vertex : on_face, radius, normal), radius + offset);
        if (kind == 5)
          return ball(on_vertex, 2 * result.grid.width(1, 0) + offset);
        return torus(moved(on_face, 0.14, normal), normal, 0.33, 0.14 + offset);
      }

      std::mt19937 engine;
      Placement result;
    };
  } // namespace

  Surface Surface::operator-() const
  {
    return {[value = value](const Position &x) { return -value(x); },
            [gradient = gradient](const Position &x) { return moved({}, -1, gradient(x)); }};
  }

  Surface ball(const Position &centre, const double radius)
  {
    return ellipsoid(centre, {{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}}, {radius, radius, radius});
  }

  Surface ellipsoid(const Position &centre, const std::array<Position, 3> &axes,
                    const Position &radii)
  {
    const auto gradient = [=](const Position &x)
    {
      Position result = {};
      for (int i = 0; i < 3; ++i)
        result =
          moved(result, 2 * dot(axes[i], moved(x, -1, centre)) / (radii[i] * radii[i]), axes[i]);
      return result;
    };
    return {[=](const Position &x) { return dot(gradient(x), moved(x, -1, centre)) / 2 - 1; },
            gradient};
  }

  Surface torus(const Position &centre, const Position &axis, const double radius,
                const double tube)
  {
    const double shift = radius * radius - tube * tube;
    return {[=](const Position &point)
            {
              const Position x = moved(point, -1, centre);
              return std::pow(dot(x, x) + shift, 2) -
                     4 * radius * radius * (dot(x, x) - std::pow(dot(x, axis), 2));
            },
            [=](const Position &point)
            {
              const Position x = moved(point, -1, centre);
              return moved(moved({}, 4 * (dot(x, x) + shift) - 8 * radius * radius, x),
                           8 * radius * radius * dot(x, axis), axis);
            }};
  }

  Surface plane(const Position &point, const Position &normal)
  {
    return {[=](const Position &x) { return dot(moved(x, -1, point), normal); },
            [=](const Position &) { return normal; }};
  }

  Sampler sampler_of(const PointFunction &function, const int dim, const Admissible admissible)
  {
    const auto on_grid = [function](const Coordinates &x, double *values)
    {
      for_each_index(shape_of(x),
                     [&](const Index3 &i) {
                       *values++ = function({x[0][i[0]], x[1][i[1]], x[2][i[2]]});
                     });
    };
    return {on_grid, "The function", dim, admissible};
  }

  KnownSolution polynomial_solution(const int dim, const int degree)
  {
    const Position a = {0.5, -0.4, dim == 3 ? 0.3 : 0}, b = {0.3, 0.6, dim == 3 ? -0.7 : 0};
    const auto power = [=](const Position &x, const int lost)
    { return lost > degree ? 0 : std::pow(0.6 + dot(a, x), degree - lost); };
    return {{[=](const Position &x) { return power(x, 0) + dot(b, x); },
             [=](const Position &x) { return moved(b, degree * power(x, 1), a); }},
            [=](const Position &x) { return degree * (degree - 1) * dot(a, a) * power(x, 2); }};
  }

  KnownSolution wave_solution(const int dim)
  {
    const Position k = {2.1, -1.7, dim == 3 ? 1.3 : 0};
    return {{[=](const Position &x) { return std::sin(1 + dot(k, x)); },
             [=](const Position &x) { return moved({}, std::cos(1 + dot(k, x)), k); }},
            [=](const Position &x) { return -dot(k, k) * std::sin(1 + dot(k, x)); }};
  }

  ImplicitShape Placement::shape() const
  {
    ImplicitShape result{"The shape", {}, Logic::constant(!is_union)};
    for (const Surface &surface : surfaces)
    {
      const Logic inside = Logic::negative(length(result.level_sets));
      result.logic = is_union ? result.logic | inside : result.logic & inside;
      result.level_sets.emplace_back(sampler_of(surface.value, grid.dim));
    }
    return result;
  }

  bool Placement::holds(const Position &x) const
  {
    const auto is_inside = [&](const Surface &surface) { return surface.value(x) < 0; };
    return is_union ? std::any_of(surfaces.begin(), surfaces.end(), is_inside)
                    : std::all_of(surfaces.begin(), surfaces.end(), is_inside);
  }

  Position Placement::normal(const Position &x) const
  {
    const auto distance = [&](const Surface &surface)
    { return std::abs(surface.value(x)) / norm(surface.gradient(x)); };
    return unit(std::min_element(surfaces.begin(), surfaces.end(),
                                 [&](const Surface &a, const Surface &b)
                                 { return distance(a) < distance(b); })
                  ->gradient(x));
  }

  ProblemDescription Placement::description() const
  {
    Geometry geometry;
    for (int wall = 0; wall < 2 * grid.dim; ++wall)
      geometry.set_wall(wall, WallType::dirichlet, {});

    geometry.solids.push_back(
      {{PartKind::solid,
        "Solid 1",
        type,
        {type == WallType::robin ? robin_alpha : 1, "", grid.dim, Admissible::non_negative}},
       1,
       {},
       shape()});
    ProblemDescription result(grid, element, geometry, 2);
    result.reaction = {reaction, "", grid.dim, Admissible::non_negative};
    return result;
  }

  Loads Placement::loads(const KnownSolution &solution) const
  {
    const auto on_solid = [solution, *this](const Position &x)
    {
      const double flux = -dot(solution.u.gradient(x), normal(x));
      return type == WallType::dirichlet ? solution.u.value(x)
             : type == WallType::neumann ? flux
                                         : flux + robin_alpha * solution.u.value(x);
    };
    Loads result{sampler_of([solution, reaction = reaction](const Position &x)
                            { return reaction * solution.u.value(x) - solution.laplacian(x); },
                            grid.dim),
                 std::vector(6, sampler_of(solution.u.value, grid.dim)),
                 {}};
    result.boundary.push_back(sampler_of(on_solid, grid.dim));
    return result;
  }

  ProblemDescription Immersion::description() const
  {
    Geometry geometry;
    for (int wall = 0; wall < 2 * placement.grid.dim; ++wall)
      geometry.set_wall(wall, has_jump ? WallType::neumann : WallType::dirichlet, {});
    ProblemDescription result(placement.grid, placement.element, geometry, 2);
    result.materials = {{{"Material 1", {}, placement.shape()},
                         DiffusivitySamplers{{nu, "", placement.grid.dim, Admissible::positive}}}};
    return result;
  }

  double Immersion::u(const Position &x, const bool is_inside) const
  {
    const double value = smooth.u.value(x), softer = std::min(nu, 1.);
    return !has_jump ? value : is_inside ? 0.5 + value * softer / nu : value * softer;
  }

  Loads Immersion::loads() const
  {
    const int dim = placement.grid.dim;
    const double outside = has_jump ? std::min(nu, 1.) : 1, inside = has_jump ? outside : nu;
    const auto source = [&](const double factor)
    {
      return sampler_of(
        [factor, *this](const Position &x) { return -factor * smooth.laplacian(x); }, dim);
    };
    Loads result{source(outside), {}, {}, {{source(inside)}}};
    for (int wall = 0; wall < 2 * dim; ++wall)
      result.boundary.push_back(sampler_of(
        [=, *this](const Position &x) {
          return has_jump ? (wall % 2 * 2 - 1) * outside * smooth.u.gradient(x)[wall / 2]
                          : u(x, false);
        },
        dim));
    if (has_jump)
      result.jumps.given = {
        sampler_of([*this](const Position &x) { return u(x, true) - u(x, false); }, dim)};
    else
      result.surface_sources.given = {
        sampler_of([*this](const Position &x)
                   { return (nu - 1) * dot(smooth.u.gradient(x), placement.normal(x)); },
                   dim)};
    return result;
  }

  Grid unit_grid(const int dim, const Index n_cells)
  {
    Grid grid;
    grid.dim = dim;
    for (int d = 0; d < dim; ++d)
    {
      grid.edges[d].clear();
      for (Index i = 0; i <= n_cells; ++i)
        grid.edges[d].push_back(static_cast<double>(i) / n_cells);
    }
    return grid;
  }

  Placement draw_placement(const unsigned int seed)
  {
    return PlacementDraws(seed).draw();
  }

  Measured measure(SolverCore &core, const Loads &loads, const PointFunction &exact)
  {
    const BrickMesh &mesh = core.mesh();
    NodalField field(core.shared_mesh());
    Field<double> b = mesh.make_field();
    BrickVector load(b), solution(field.values);
    const DataFluxes data = core.assemble_right_hand_side(load.writer(), loads).fluxes;
    Measured result{core.solve(solution.writer(), load.reader(), {}), 0, 0, 0, 0};
    const ErrorNorms errors =
      compute_errors(field, sampler_of(exact, mesh.grid.dim), free_constants(core.fine()));
    result.largest_error = errors.maximum;
    result.l2_error = errors.l2;
    for (const auto &[name, size] : largest_surface_gradients(field))
      result.surface_gradient = size;

    mesh.interpolate(loads.source, b);
    double sum = mesh.integrate(b) - core.fine().reaction().scale * mesh.integrate(field.values),
           magnitudes = 1;
    for (const auto &[name, flux] : boundary_fluxes(core.fine(), field.values, data))
    {
      sum += flux;
      magnitudes += std::abs(flux);
    }
    result.imbalance = core.is_singular() ? 0 : std::abs(sum) / magnitudes;
    return result;
  }
} // namespace SchwarzMG::tests
