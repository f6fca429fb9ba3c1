// The quadrature rules of a CellShape, and what lies on the two sides of its surfaces and faces.

#include "base/scramble.h"
#include "cut/shapes/cell_shape.h"

#include <limits>

namespace SchwarzMG::internal
{
  namespace
  {
    /// In a cell of width 2, for level sets that vary by 1 over it.
    struct CrossingThresholds
    {
      /// Two cells' level sets are one on a face if they differ by the round-off of their fits
      /// there, and by no more than this share of their size.
      static constexpr double trace_noise = 3e-12;
      static constexpr double same_trace = 1e-8;

      /// This far from where two surfaces touch, their gap is well above round-off.
      static constexpr double beside_touch = 1e-3;

      /// With less slope, the round-off of a level set moves its surface by over 10⁻¹⁰.
      static constexpr double least_slope = 1e-5;
    };

    /// The directions of a cell, or of its face across `d`.
    Axes axes_of(const int dim, const int d = -1)
    {
      return {d != 0, d != 1, d != 2 && dim == 3};
    }

    /// g at a point of the surface of f. Where the two surfaces only touch, it is g beside that.
    double value_on_surface(const Polynomial &g, const Polynomial &f, const Position &x,
                            const int dim)
    {
      const double value = g(x);
      if (std::abs(value) > ShapeThresholds::coincident)
        return value;
      const Position normal = f.gradient(x), oblique = {0.73, -0.54, dim == 3 ? 0.41 : 0};
      const Position along = moved(oblique, -dot(oblique, normal) / dot(normal, normal), normal);
      const auto beside = [&](const double side)
      {
        Position y = moved(x, side * CrossingThresholds::beside_touch, along);
        for (int step = 0; step < 3; ++step)
          y = moved(y, -f(y) / dot(normal, normal), normal);
        return g(y);
      };
      const double before = beside(-1), after = beside(1);
      return before * after > std::pow(10 * ShapeThresholds::coincident, 2) ? after : value;
    }

    /// Whether one is a positive multiple of the other, at some points without any pattern.
    bool are_alike(const Polynomial &f, const Polynomial &g)
    {
      constexpr Index n_points = 12;
      std::array<std::array<double, 2>, n_points> values;
      std::array<double, 2> sizes = {};
      for (Index p = 0; p < n_points; ++p)
      {
        const Position x = {random_number(0, p), random_number(1, p), random_number(2, p)};
        values[p] = {f(x), g(x)};
        sizes = {sizes[0] + std::abs(values[p][0]), sizes[1] + std::abs(values[p][1])};
      }
      const double allowed = std::min(CrossingThresholds::trace_noise,
                                      CrossingThresholds::same_trace * sizes[0] / n_points);
      return std::all_of(values.begin(), values.end(),
                         [&](const std::array<double, 2> &pair) {
                           return std::abs(pair[0] - pair[1] * (sizes[0] / sizes[1])) <= allowed;
                         });
    }
  } // namespace

  Index CellShape::body_code(const Signs signs) const
  {
    const int solid = solid_at(signs);
    return solid > 0 ? 2 * solid + 1 : 2 * region_at(signs);
  }

  SectorRule CellShape::volume_rule(const int dim, const int degree) const
  {
    return implicit_volume_rule(
      level_sets, [this](const Signs signs) { return region_at(signs); }, axes_of(dim), degree);
  }

  std::vector<SurfacePoint> CellShape::surface_rule(const Index surface, const int dim,
                                                    const int degree) const
  {
    const SurfaceRule rule = implicit_surface_rule(
      level_sets, surface, [this](const Signs signs) { return body_code(signs); }, axes_of(dim),
      degree);
    std::vector<SurfacePoint> points;
    points.reserve(rule.size());
    for (Index p = 0; p < rule.size(); ++p)
    {
      // Surfaces that coincide here count as lying one after the other.
      const Position &x = rule.points[p];
      Signs before = 0, coincident = 0;
      std::optional<Position> forward;
      for (Index i = 0; i < n_surfaces(); ++i)
        if (const double value =
              i == surface ? 0. : value_on_surface(level_sets[i], level_sets[surface], x, dim);
            std::abs(value) > ShapeThresholds::coincident)
          before |= Signs(value < 0) << i;
        else
        {
          const Position gradient = i == surface ? rule.areas[p] : level_sets[i].gradient(x);
          forward = forward.value_or(gradient);
          before |= Signs(dot(gradient, *forward) > 0) << i;
          coincident |= Signs(1) << i;
        }

      const auto has_changed = [&](const Index n_passed) {
        return region_at(before ^ (coincident & ((Signs(1) << n_passed) - 1))) != region_at(before);
      };
      bool is_first = has_changed(surface + 1) && has_changed(n_surfaces());
      for (Index n_passed = 1; n_passed <= surface && coincident != Signs(1) << surface; ++n_passed)
        is_first = is_first && !has_changed(n_passed);
      points.push_back({x, moved({}, (before >> surface & 1U) != 0 ? 1 : -1, rule.areas[p]), before,
                        before ^ coincident, is_first});
    }
    return points;
  }

  std::vector<FaceSector> CellShape::divide_face(const CellShape &lower, const CellShape &upper,
                                                 const int d, const FacePart part, const int dim,
                                                 const int degree)
  {
    // The distinct traces of the level sets of both cells, and the place of each among those.
    std::vector<Polynomial> traces;
    std::array<std::vector<Index>, 2> places;
    for (int side = 0; side < 2; ++side)
      for (const Polynomial &f : (side == 0 ? lower : upper).level_sets)
      {
        Polynomial trace = f.at(d, 1 - 2 * side);
        const auto is_same = [&](const Polynomial &other) { return are_alike(other, trace); };
        places[side].push_back(std::find_if(traces.begin(), traces.end(), is_same) -
                               traces.begin());
        if (places[side].back() == length(traces))
          traces.push_back(std::move(trace));
      }
    const auto sides_of = [&](const Signs signs)
    {
      std::array<Signs, 2> sides = {};
      for (int side = 0; side < 2; ++side)
        for (Index i = 0; i < length(places[side]); ++i)
          sides[side] |= (signs >> places[side][i] & 1U) << i;
      return sides;
    };
    const auto label = [&](const Signs signs)
    {
      const std::array<Signs, 2> sides = sides_of(signs);
      const Index below = lower.body_code(sides[0]), above = upper.body_code(sides[1]);
      return (below % 2 + above % 2 == 2) == (part == FacePart::between_solids)
               ? below << std::numeric_limits<int>::digits | above
               : -1;
    };

    const SectorRule rule = implicit_volume_rule(traces, label, axes_of(dim, d), degree);
    std::vector<FaceSector> sectors;
    for (const auto &[points, signs] : rule.sectors)
      sectors.emplace_back(FaceSector{{}, sides_of(signs)}).rule.append(rule, points);
    return sectors;
  }

  bool CellShape::is_flat(const Index surface, const Position &x) const
  {
    return norm(level_sets[surface].gradient(x)) < CrossingThresholds::least_slope;
  }

  bool CellShape::touches_face(const int face, const int dim) const
  {
    // A surface that only crosses an edge of the face gains far less area by the shift.
    constexpr double least_area = 1e-7;
    for (const Polynomial &level_set : level_sets)
    {
      Polynomial trace = level_set.at(face / 2, face % 2 * 2 - 1);
      const bool is_negative = trace({0.31, 0.17, 0.23}) < 0;
      trace.raise(is_negative ? ShapeThresholds::coincident : -ShapeThresholds::coincident);
      if (const Interval range = trace.range(); trace.is_linear() || range.lower * range.upper > 0)
        continue;
      const auto label = [&](const Signs signs) { return (signs != 0) == is_negative ? -1 : 0; };
      const double area = implicit_volume_rule({trace}, label, axes_of(dim, face / 2), 1).volume();
      if (area > least_area && area < std::sqrt(least_area))
        return true;
    }
    return false;
  }
} // namespace SchwarzMG::internal
