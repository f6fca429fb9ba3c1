// The quadrature rules of a CellShape, and what lies on the two sides of its surfaces and faces.

#include "base/scramble.h"
#include "cut/round/tiles.h"
#include "cut/shapes/cell_shape.h"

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

    /// The level sets of two cells on the face between them.
    class SharedTraces
    {
    public:
      /// Those that may have zeros. Both cells have the same one for the same surface.
      std::vector<Polynomial> list;

      void add(const int side, Polynomial trace)
      {
        constexpr double clearly = 1e-9;
        const Index number = length(places[side]);
        if (const Interval range = trace.range(); range.lower > clearly || range.upper < -clearly)
        {
          fixed[side].set(number, range.upper < 0);
          places[side].emplace_back();
          return;
        }
        Samples values;
        for (Index p = 0; p < length(values); ++p)
          values[p] = trace({random_number(0, p), random_number(1, p), random_number(2, p)});
        const auto same =
          std::find_if(samples.begin(), samples.end(),
                       [&](const Samples &other) { return are_alike(other, values); });
        places[side].emplace_back(same - samples.begin());
        if (same != samples.end())
          return;
        samples.push_back(values);
        list.push_back(std::move(trace));
      }

      /// Turns a set of traces into one of the surfaces of a cell.
      Signs in_cell(const int side, const Signs &traces, Signs surfaces = {}) const
      {
        for (Index i = 0; i < length(places[side]); ++i)
          if (places[side][i] && traces[*places[side][i]])
            surfaces.set(i);
        return surfaces;
      }

      Signs signs_in(const int side, const Signs &signs) const
      {
        return in_cell(side, signs, fixed[side]);
      }

      /// Adds the traces of some surfaces of a cell to a set.
      void add_traces_of(const int side, const Signs &surfaces, Signs &traces) const
      {
        for (Index i = 0; i < length(places[side]); ++i)
          if (places[side][i] && surfaces[i])
            traces.set(*places[side][i]);
      }

    private:
      using Samples = std::array<double, 8>; ///< At points without any pattern.

      /// Whether one is a positive multiple of the other.
      static bool are_alike(const Samples &f, const Samples &g)
      {
        std::array<double, 2> sizes = {};
        for (Index p = 0; p < length(f); ++p)
          sizes = {sizes[0] + std::abs(f[p]), sizes[1] + std::abs(g[p])};
        const double allowed = std::min(CrossingThresholds::trace_noise,
                                        CrossingThresholds::same_trace * sizes[0] / length(f));
        return std::equal(f.begin(), f.end(), g.begin(),
                          [&](const double a, const double b)
                          { return std::abs(a - b * (sizes[0] / sizes[1])) <= allowed; });
      }

      std::array<std::vector<std::optional<Index>>, 2> places; ///< [side][surface]
      std::array<Signs, 2> fixed; ///< The surfaces without a place that are negative.
      std::vector<Samples> samples;
    };

    /// The sectors of a face, with the signs of the traces in place of those of the first side.
    std::vector<FaceSector> sectors_of(const std::vector<Polynomial> &traces, const Labeling &label,
                                       const int d, const int dim, const int degree)
    {
      std::vector<FaceSector> sectors;
      if (const auto spheres = dim == 3 ? Spheres::of(traces, axes_of(dim, d)) : std::nullopt)
      {
        const Chart chart = Chart::of_face(d, 0, spheres->scales);
        const std::vector<Tile> tiles =
          tile_chart(chart, *spheres, std::nullopt, Screens(label, length(traces)), label.of)
            .value();
        std::vector<Trapezoid> trapezoids;
        sectors.reserve(tiles.size());
        for (const Tile &tile : tiles)
        {
          const auto [u, v] = tile.place(0.5, 0.5);
          trapezoids.clear();
          Trapezoid::divide(tile, chart, degree, trapezoids);
          sectors.emplace_back(FaceSector{{}, chart.to_cell(chart.point(u, v)), {tile.signs}})
            .rule.add(chart, trapezoids);
        }
        return sectors;
      }

      const SectorRule rule = implicit_volume_rule(traces, label, axes_of(dim, d), degree);
      for (const auto &[points, signs] : rule.sectors)
      {
        const double *weights = rule.weights.data();
        FaceSector &sector = sectors.emplace_back(FaceSector{
          {},
          rule.points[std::max_element(weights + points.begin, weights + points.end) - weights],
          {signs}});
        for (Index p = points.begin; p < points.end; ++p)
        {
          Position area = {};
          area[d] = weights[p];
          sector.rule.add(rule.points[p], area);
        }
      }
      return sectors;
    }
  } // namespace

  SectorRule CellShape::volume_rule(const int dim, const int degree) const
  {
    Labeling label = labeling();
    label.of = [this](const Signs &signs) { return region_at(signs); };
    return implicit_volume_rule(level_sets, label, axes_of(dim), degree);
  }

  std::vector<SurfacePoint> CellShape::surface_rule(const Index surface, const int dim,
                                                    const int degree) const
  {
    const SurfaceRule rule =
      implicit_surface_rule(level_sets, surface, labeling(), axes_of(dim), degree);
    std::vector<SurfacePoint> points;
    points.reserve(rule.size());
    std::vector<Index> coincident;
    for (Index p = 0; p < rule.size(); ++p)
    {
      // Surfaces that coincide here count as lying one after the other.
      const Position &x = rule.points[p];
      Signs before;
      std::optional<Position> forward;
      coincident.clear();
      for (Index i = 0; i < n_surfaces(); ++i)
        if (const double value =
              i == surface ? 0. : value_on_surface(level_sets[i], level_sets[surface], x, dim);
            std::abs(value) > ShapeThresholds::coincident)
          before.set(i, value < 0);
        else
        {
          const Position gradient = i == surface ? rule.areas[p] : level_sets[i].gradient(x);
          forward = forward.value_or(gradient);
          before.set(i, dot(gradient, *forward) > 0);
          coincident.push_back(i);
        }

      const int region = region_at(before);
      Signs behind = before;
      std::optional<Index> first_to_change;
      bool has_changed = false;
      for (const Index i : coincident)
      {
        behind.flip(i);
        has_changed = region_at(behind) != region;
        first_to_change = has_changed && !first_to_change ? i : first_to_change;
      }
      points.push_back({x, moved({}, before[surface] ? 1 : -1, rule.areas[p]), before, behind,
                        has_changed && first_to_change == surface});
    }
    return points;
  }

  std::vector<FaceSector> CellShape::divide_face(const CellShape &lower, const CellShape &upper,
                                                 const int d, const FacePart part, const int dim,
                                                 const int degree)
  {
    const std::array<const CellShape *, 2> cells = {&lower, &upper};
    SharedTraces traces;
    for (int side = 0; side < 2; ++side)
      for (const Polynomial &f : cells[side]->level_sets)
        traces.add(side, f.at(d, 1 - 2 * side));

    const auto label = [&](const Signs &signs)
    {
      const Signs below = traces.signs_in(0, signs), above = traces.signs_in(1, signs);
      return (lower.solid_at(below) > 0 && upper.solid_at(above) > 0) ==
                 (part == FacePart::between_solids)
               ? lower.pair_code(below, upper, above)
               : -1;
    };
    const auto deciding = [&](const Signs &unknown, const Signs &signs)
    {
      Signs result;
      for (int side = 0; side < 2; ++side)
        traces.add_traces_of(
          side, cells[side]->deciding(traces.in_cell(side, unknown), traces.signs_in(side, signs)),
          result);
      return result;
    };
    std::vector<FaceSector> sectors = sectors_of(traces.list, {label, deciding}, d, dim, degree);
    for (FaceSector &sector : sectors)
      sector.sides = {traces.signs_in(0, sector.sides[0]), traces.signs_in(1, sector.sides[0])};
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
      const auto label = [&](const Signs &signs) { return signs[0] == is_negative ? -1 : 0; };
      double area = 0;
      for (const FaceSector &sector : sectors_of({trace}, {label}, face / 2, dim, 1))
        area += sector.rule.area();
      if (area > least_area && area < std::sqrt(least_area))
        return true;
    }
    return false;
  }
} // namespace SchwarzMG::internal
