#include "cut/round/tiles.h"

#include <boost/container/small_vector.hpp>

namespace SchwarzMG::internal
{
  namespace
  {
    /// Lengths in a cell of width 2.
    struct TileThresholds
    {
      /// A narrower strip is round-off.
      static constexpr double narrowest = 1e-13;

      /// Round-off makes a circle of up to this radius of a point in which two surfaces touch.
      static constexpr double least_radius = 3e-7;

      /// Circles that come this close may touch, so a tile between them ends there.
      static constexpr double pinched = 1e-6;

      /// A level set that is smaller than this all over a surface has that surface too.
      static constexpr double coincident = 1e-7;

      /// A strip is read off its middle, where a symmetric shape might have circles that touch.
      static constexpr double middle = 0.4817;
    };

    /// Few cells have more circles, so the heap is seldom needed.
    template <typename Entry>
    using ShortList = boost::container::small_vector<Entry, 32>;

    double rising_root(const Circle &f, const double u)
    {
      const double constant = (f.a * u + f.b) * u + f.d,
                   slope = std::sqrt(std::max(f.c * f.c - 4 * f.a * constant, 0.));
      return f.c > 0 ? -2 * constant / (f.c + slope) : (slope - f.c) / (2 * f.a);
    }

    class TileSweep
    {
    public:
      TileSweep(const Screens &screens, const std::function<Index(const Signs &)> &label)
        : screens(screens), label(label)
      {
      }

      /// Tiles lie only where a fence is negative. Returns whether it is anywhere.
      bool add_fence(const Circle &circle)
      {
        const std::optional<Circle> curve = normalized(circle);
        if (curve)
          curves.insert(curves.begin() + n_fences++, {*curve, -1});
        return curve || is_negative_throughout(circle);
      }

      void add_divider(const Circle &circle, const Index surface)
      {
        if (const std::optional<Circle> curve = normalized(circle))
          curves.push_back({*curve, surface});
        else
          set_sign(surface, is_negative_throughout(circle));
      }

      void set_sign(const Index surface, const bool is_negative)
      {
        fixed[is_negative ? 1 : 0].set(surface);
      }

      std::vector<Tile> run()
      {
        curves.erase(std::remove_if(curves.begin() + n_fences, curves.end(),
                                    [&](const Curve &curve)
                                    { return screens.hides(fixed, curve.surface); }),
                     curves.end());
        for (Index i = 0; i < length(curves); ++i)
        {
          add_extremes(i);
          for (Index j = 0; j < i; ++j)
            add_meetings(i, j);
        }
        std::sort(stops.begin(), stops.end());
        for (Index s = 1; s < length(stops); ++s)
          if (stops[s] - stops[s - 1] > TileThresholds::narrowest)
            add_strip({stops[s - 1], stops[s]});
        return std::move(tiles);
      }

    private:
      struct Curve
      {
        Circle circle; ///< It has the slope 1 where it is 0.
        Index surface; ///< -1 for a fence.
      };

      struct Crossing
      {
        double v;
        Index curve;
        bool rises;
      };

      /// A tile that reaches the latest stop.
      struct OpenTile
      {
        std::array<Index, 2> branches;
        Index tile;
      };

      static std::optional<Circle> normalized(const Circle &f)
      {
        const double square = f.b * f.b + f.c * f.c - 4 * f.a * f.d;
        return square > std::pow(2 * f.a * TileThresholds::least_radius, 2)
                 ? std::optional(f.times(1 / std::sqrt(square)))
                 : std::nullopt;
      }

      static bool is_negative_throughout(const Circle &f) { return f.a + f.d < 0; }

      /// Adds a point of two curves, unless it is out of sight.
      void add_stop(const double u, const double v, const Index first, const Index second)
      {
        for (Index i = 0; i < n_fences; ++i)
          if (!(curves[i].circle(u, v) < TileThresholds::pinched))
            return;
        if (length(curves) > n_fences + 1)
        {
          std::array<Signs, 2> known;
          for (Index i = n_fences; i < length(curves); ++i)
            if (const double value = curves[i].circle(u, v);
                std::abs(value) > TileThresholds::pinched)
              known[value < 0 ? 1 : 0].set(curves[i].surface);
          for (const Index i : {first, second})
            if (i >= n_fences && screens.hides(known, curves[i].surface))
              return;
        }
        stops.push_back(u);
      }

      void add_extremes(const Index i)
      {
        const Circle &f = curves[i].circle;
        for (const double side : {-1., 1.})
          if (f.a != 0)
          {
            // One step of Newton's method mends the round-off of a large radius.
            const double u = (side - f.b) / (2 * f.a), v = -f.c / (2 * f.a);
            add_stop(u - side * f(u, v), v, i, i);
          }
      }

      void add_meetings(const Index i, const Index j)
      {
        const bool is_sharper = std::abs(curves[i].circle.a) > std::abs(curves[j].circle.a);
        const Circle &f = curves[is_sharper ? i : j].circle, &g = curves[is_sharper ? j : i].circle;

        // Both meet on this line. It passes through `foot` in the direction `along`.
        const double ratio = f.a == 0 ? 0 : g.a / f.a;
        const Circle line = {0, g.b - ratio * f.b, g.c - ratio * f.c, g.d - ratio * f.d};
        const double square = line.b * line.b + line.c * line.c;
        if (square == 0)
          return;
        const double scale = 1 / std::sqrt(square);
        const std::array<double, 2> along = {-line.c * scale, line.b * scale},
                                    foot = {-line.d * scale * along[1], line.d * scale * along[0]};
        const auto add = [&](const double t)
        { add_stop(foot[0] + t * along[0], foot[1] + t * along[1], i, j); };

        const double slope = f.b * along[0] + f.c * along[1], value = f(foot[0], foot[1]),
                     discriminant = slope * slope - 4 * f.a * value;
        if (discriminant <= 0)
        {
          if (-discriminant < 4 * std::abs(f.a) * TileThresholds::pinched)
            add(-slope / (2 * f.a));
          return;
        }
        const double half = -(slope + std::copysign(std::sqrt(discriminant), slope)) / 2;
        add(value / half);
        if (f.a != 0)
          add(half / f.a);
      }

      /// Finds where the line at u crosses the curves. Returns the number of fences that are
      /// positive below all of them, and adds the signs of the dividers there.
      Index cross_curves(const double u, std::array<Signs, 2> &known)
      {
        Index n_outside = 0;
        crossings.clear();
        for (Index i = 0; i < length(curves); ++i)
        {
          const Circle &f = curves[i].circle;
          const double constant = (f.a * u + f.b) * u + f.d,
                       discriminant = f.c * f.c - 4 * f.a * constant;
          bool starts_negative = constant + f.a < 0;
          if (discriminant > 0)
          {
            const double half = -(f.c + std::copysign(std::sqrt(discriminant), f.c)) / 2;
            crossings.push_back({constant / half, i, half < 0});
            if (f.a != 0)
              crossings.push_back({half / f.a, i, half > 0});
            starts_negative = f.a != 0 ? f.a < 0 : f.c > 0;
          }
          if (i < n_fences)
            n_outside += starts_negative ? 0 : 1;
          else
            known[starts_negative ? 1 : 0].set(curves[i].surface);
        }
        std::sort(crossings.begin(), crossings.end(),
                  [](const Crossing &a, const Crossing &b) { return a.v < b.v; });
        return n_outside;
      }

      void add_strip(const Interval &range)
      {
        std::array<Signs, 2> known = fixed;
        Index n_outside =
          cross_curves(range.lower + TileThresholds::middle * (range.upper - range.lower), known);
        std::swap(earlier, latest);
        latest.clear();

        const Crossing *lower = nullptr;
        Index current = -1;
        Signs signs;
        for (const Crossing &crossing : crossings)
        {
          if (const Index surface = curves[crossing.curve].surface; surface < 0)
            n_outside += crossing.rises ? 1 : -1;
          else
          {
            known[0].flip(surface);
            known[1].flip(surface);
            if (screens.hides(known, surface))
              continue;
          }
          const Index next = n_outside > 0 ? -1 : std::max<Index>(label(known[1]), -1);
          if (next == current)
            continue;
          if (current >= 0 && crossing.v - lower->v > TileThresholds::narrowest)
            add_tile({range, {arc_of(*lower), arc_of(crossing)}, signs, current},
                     {branch_of(*lower), branch_of(crossing)});
          lower = &crossing;
          current = next;
          signs = known[1];
        }
      }

      static Index branch_of(const Crossing &at) { return 2 * at.curve + (at.rises ? 1 : 0); }
      Circle arc_of(const Crossing &at) const
      {
        return curves[at.curve].circle.times(at.rises ? 1 : -1);
      }

      /// It extends a tile between the same arcs, unless those are pinched.
      void add_tile(Tile tile, const std::array<Index, 2> &branches)
      {
        const double u = tile.range.lower;
        for (const OpenTile &open : earlier)
          if (open.branches == branches && tiles[open.tile].label == tile.label &&
              tile.height(1, u) - tile.height(0, u) > 2 * TileThresholds::pinched)
          {
            tiles[open.tile].range.upper = tile.range.upper;
            return latest.push_back(open);
          }
        latest.push_back({branches, length(tiles)});
        tiles.reserve(8);
        tiles.push_back(std::move(tile));
      }

      const Screens &screens;
      const std::function<Index(const Signs &)> &label;
      ShortList<Curve> curves; ///< The fences come first.
      Index n_fences = 0;
      std::array<Signs, 2> fixed; ///< The surfaces that are positive throughout, and negative.
      ShortList<double> stops;
      ShortList<Crossing> crossings;
      ShortList<OpenTile> earlier, latest;
      std::vector<Tile> tiles;
    };
  } // namespace

  double Tile::height(const int side, const double u) const
  {
    return rising_root(arcs[side], u);
  }

  std::array<double, 2> Tile::place(const double along, const double across) const
  {
    const double u = (1 - along) * range.lower + along * range.upper;
    return {u, (across < 1 ? (1 - across) * height(0, u) : 0) +
                 (across > 0 ? across * height(1, u) : 0)};
  }

  bool Tile::holds(const std::array<double, 2> &place, const double slack) const
  {
    const auto [u, v] = place;

    // Beyond the middle of a circle, its other branch would change the sign again.
    const auto above = [u = u, v = v, slack](const Circle &f)
    { return 2 * f.a * v + f.c > -slack ? f(u, v) : -std::copysign(1., f.a); };
    return u > range.lower - slack && u < range.upper + slack && above(arcs[0]) > -slack &&
           above(arcs[1]) < slack;
  }

  Screens::Screens(const Labeling &label, const Index n_surfaces) : hiders(n_surfaces)
  {
    Signs all;
    for (Index i = 0; i < n_surfaces; ++i)
      all.set(i);
    for (Index other = 0; other < n_surfaces && n_surfaces > 1; ++other)
      for (const bool is_negative : {false, true})
      {
        const Signs deciding =
          label.deciding(all.with(other, false), Signs().with(other, is_negative));
        for (Index i = 0; i < n_surfaces; ++i)
          hiders[i][is_negative ? 1 : 0].set(other, i != other && !deciding[i]);
      }
  }

  std::optional<std::vector<Tile>> tile_chart(const Chart &chart, const Spheres &spheres,
                                              const std::optional<Index> own,
                                              const Screens &screens,
                                              const std::function<Index(const Signs &)> &label)
  {
    TileSweep sweep(screens, label);
    bool has_room = true;
    for (int face = 0; face < 6; ++face)
      if (const int d = face / 2; own || chart.normal[d] == 0)
      {
        Sphere plane = {0, {}, -chart.scales[d]};
        plane.b[d] = face % 2 * 2 - 1;
        has_room = has_room && sweep.add_fence(chart.trace_of(plane));
      }
    if (chart.curvature != 0) // The equator.
      sweep.add_fence({chart.curvature * chart.curvature / 4, 0, 0, -1});

    for (Index i = 0; i < length(spheres.list) && has_room; ++i)
    {
      if (i == own)
        continue;
      const Circle trace = chart.trace_of(spheres.list[i]);
      if (own && std::abs(trace.a) + std::abs(trace.b) + std::abs(trace.c) + std::abs(trace.d) <
                   TileThresholds::coincident)
        return std::nullopt;
      if (const bool hides_inside = own && screens.hides(i, true, *own);
          hides_inside || (own && screens.hides(i, false, *own)))
      {
        has_room = sweep.add_fence(trace.times(hides_inside ? -1 : 1));
        sweep.set_sign(i, !hides_inside);
      }
      else
        sweep.add_divider(trace, i);
    }
    return has_room ? sweep.run() : std::vector<Tile>();
  }
} // namespace SchwarzMG::internal
