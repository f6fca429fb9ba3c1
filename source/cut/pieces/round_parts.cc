#include "cut/pieces/round_parts.h"

#include "base/disjoint_sets.h"
#include "cut/pieces/legendre_box.h"
#include "cut/round/tile_atlas.h"

#include <numeric>

namespace SchwarzMG::internal
{
  namespace
  {
    /// In a cell of width 2, for level sets that vary by 1 over it.
    struct RoundThresholds
    {
      /// A point that is this close to a tile lies on it.
      static constexpr double slack = 1e-10;

      /// Shorter edges are followed only if the tiles do not close without them. Where two surfaces
      /// touch, they would join what only meets in a point.
      static constexpr double short_edge = 1e-4;

      /// Of its area. A part whose normals do not cancel to this lacks a tile.
      static constexpr double most_leak = 1e-7;

      /// A part with less surface is round-off.
      static constexpr double least_area = 1e-11;
    };

    /// They have no symmetry of a cell.
    constexpr std::array<Position, 3> sight_lines = {
      {{0.8, -0.36, 0.48}, {0.36, 0.8, -0.48}, {-0.48, 0.36, 0.8}}};

    /// The part that a point lies in is that of the nearest tile in any direction.
    Components::Locator locator_of(TileAtlas atlas, std::vector<std::optional<Index>> parts,
                                   const Position &scales)
    {
      return [atlas = std::make_shared<const TileAtlas>(std::move(atlas)), parts = std::move(parts),
              scales](const Position &x, const int region)
      {
        std::optional<Index> part;
        double nearest = HUGE_VAL;
        for (Index i = 0; i < length(sight_lines) && nearest > RoundThresholds::slack; ++i)
          atlas->for_each_hit({x[0] * scales[0], x[1] * scales[1], x[2] * scales[2]},
                              sight_lines[i], region, RoundThresholds::slack,
                              [&](const double t, const Index flank)
                              {
                                if (!parts[flank] || std::abs(t) >= nearest)
                                  return;
                                nearest = std::abs(t);
                                part = parts[flank];
                              });
        return part;
      };
    }

    /// Some points of a rule, each as likely as its spacing. By their numbers alone, a crowd of
    /// narrow tiles would leave a wide one bare.
    std::vector<Index> spread_over(const SurfaceRule &rule, const Index count)
    {
      constexpr Index places_per_point = 1000;
      std::vector<double> sums(rule.size());
      std::transform(rule.areas.begin(), rule.areas.end(), sums.begin(),
                     [](const Position &area) { return std::sqrt(norm(area)); });
      std::partial_sum(sums.begin(), sums.end(), sums.begin());
      std::vector<Index> points = scattered({0, places_per_point * count}, count);
      Index p = 0;
      for (Index &place : points)
      {
        while (sums[p] * (places_per_point * count) < sums.back() * place)
          ++p;
        place = p;
      }
      return points;
    }

    class RoundCutter
    {
    public:
      RoundCutter(const CellShape &shape, Spheres spheres, const int degree)
        : shape(shape), spheres(std::move(spheres)), degree(degree)
      {
      }

      std::optional<RoundParts> run()
      {
        if (!find_tiles())
          return std::nullopt;
        make_rules();
        sets = DisjointSets(length(atlas.regions));
        shells.assign(atlas.regions.size(), {});
        join_along_edges(RoundThresholds::short_edge);
        if (!are_closed())
          join_along_edges(0);
        if (!are_closed() || !join_islands())
          return std::nullopt;
        return collect();
      }

    private:
      /// The sums over some flanks.
      struct Shell
      {
        Closure closure;
        double area = 0;
        bool is_closed = false;
      };

      bool find_tiles()
      {
        const Screens screens(shape.labeling(), shape.n_surfaces());
        atlas.pages.reserve(spheres.list.size() + 7);
        atlas.tiles.reserve(8 * spheres.list.size() + 16);
        for (Index s = 0; s < length(spheres.list); ++s)
        {
          const auto label = [&](const Signs &signs) -> Index
          {
            const Index inside = shape.region_at(signs.with(s, true)),
                        outside = shape.region_at(signs);
            return inside == outside ? -1 : shape.pair_code(signs.with(s, true), shape, signs);
          };
          for (const Chart &chart : Chart::of(spheres.list[s], spheres.scales))
            if (std::optional<std::vector<Tile>> tiles =
                  tile_chart(chart, spheres, s, screens, label))
              add_page({chart, spheres.list[s], s, {}}, *std::move(tiles));
            else
              return false;
        }
        for (int face = 0; face < 6; ++face)
        {
          const double side = face % 2 * 2 - 1;
          Chart chart = Chart::of_face(face / 2, side, spheres.scales);
          chart.normal[face / 2] = side;
          add_page({chart, {0, chart.normal, -spheres.scales[face / 2]}, std::nullopt, {}},
                   tile_chart(chart, spheres, std::nullopt, screens,
                              [&](const Signs &signs) { return shape.region_at(signs); })
                     .value());
        }
        return true;
      }

      void add_page(TileAtlas::Page page, std::vector<Tile> tiles)
      {
        page.tiles = {length(atlas.tiles), length(atlas.tiles) + length(tiles)};
        if (!tiles.empty())
          atlas.pages.push_back(page);
        for (Tile &tile : tiles)
        {
          atlas.regions.push_back(
            shape.region_at(page.surface ? tile.signs.with(*page.surface, true) : tile.signs));
          atlas.regions.push_back(page.surface ? shape.region_at(tile.signs) : -1);
          atlas.tiles.push_back(std::move(tile));
        }
      }

      void make_rules()
      {
        trapezoids.reserve(2 * atlas.tiles.size());
        of_tiles.reserve(atlas.tiles.size());
        for (const TileAtlas::Page &page : atlas.pages)
          for (Index t = page.tiles.begin; t < page.tiles.end; ++t)
          {
            const Index first = length(trapezoids);
            Trapezoid::divide(atlas.tiles[t], page.chart, degree, trapezoids);
            of_tiles.push_back({&page, {first, length(trapezoids)}});
          }
        all.points.clear();
        all.areas.clear();
        for (TileRule &tile : of_tiles)
        {
          tile.points.begin = all.size();
          for (Index i = tile.trapezoids.begin; i < tile.trapezoids.end; ++i)
            trapezoids[i].add_points(tile.page->chart, 1, all);
          tile.points.end = all.size();
          Shell sums;
          for (Index p = tile.points.begin; p < tile.points.end; ++p)
          {
            sums.closure.add(1, {all.areas[p], dot(all.points[p], all.areas[p])});
            sums.area += tile.page->surface ? norm(all.areas[p]) : 0;
          }
          tile.closure = sums.closure;
          tile.area = tile.page->surface ? sums.area : norm(sums.closure.normal);
        }
      }

      /// Joins each flank that is not yet part of a closed shell to those across its four edges.
      void join_along_edges(const double least_length)
      {
        constexpr double middle = 0.47; // Off the point in which symmetric tiles would meet.
        const bool is_first = least_length > 0;
        for (Index t = 0; t < length(atlas.tiles); ++t)
        {
          const Tile &tile = atlas.tiles[t];
          const auto probe = [&](const double u, const double v, const double edge_length)
          {
            for (Index flank = 2 * t; flank < 2 * t + 2 && edge_length > least_length; ++flank)
              if (atlas.regions[flank] >= 0 && (is_first || !shells[sets.find(flank)].is_closed))
                join_at(of_tiles[t].page->chart.point(u, v), flank);
          };
          const auto [left, right] = tile.range;
          const double u = left + middle * (right - left);
          const std::array<Interval, 2> ends = {{{tile.height(0, left), tile.height(1, left)},
                                                 {tile.height(0, right), tile.height(1, right)}}};
          probe(u, tile.height(0, u), right - left + std::abs(ends[1].lower - ends[0].lower));
          probe(u, tile.height(1, u), right - left + std::abs(ends[1].upper - ends[0].upper));
          for (const int end : {0, 1})
            probe(end == 0 ? left : right,
                  ends[end].lower + middle * (ends[end].upper - ends[end].lower),
                  ends[end].upper - ends[end].lower);
        }
      }

      void join_at(const Position &y, const Index flank)
      {
        for (const TileAtlas::Page &page : atlas.pages)
          if (std::abs(page.level_set(y)) < RoundThresholds::slack)
            atlas.for_each_flank_at(page, y, atlas.regions[flank], RoundThresholds::slack,
                                    [&](const Index other) { sets.join(flank, other); });
      }

      /// Sums up the shell of each set, under the number of its first flank.
      bool are_closed()
      {
        shells.assign(atlas.regions.size(), {});
        for (Index flank = 0; flank < length(shells); ++flank)
          if (atlas.regions[flank] >= 0)
          {
            Shell &shell = shells[sets.find(flank)];
            shell.closure.add(sign_of(flank), of_tiles[flank / 2].closure);
            shell.area += of_tiles[flank / 2].area;
          }
        bool result = true;
        for (Shell &shell : shells)
        {
          shell.is_closed = norm(shell.closure.normal) <
                            RoundThresholds::most_leak * shell.area + RoundThresholds::least_area;
          result = result && shell.is_closed;
        }
        return result;
      }

      static double sign_of(const Index flank) { return flank % 2 == 0 ? 1 : -1; }

      /// A shell around a hole has a negative volume. It joins the next shell beyond its tip.
      bool join_islands()
      {
        std::vector<std::pair<Index, Index>> links;
        for (Index first = 0; first < length(shells); ++first)
        {
          if (shells[first].closure.moment > -RoundThresholds::least_area ||
              shells[first].closure.moment > -10 * norm(shells[first].closure.normal))
            continue;
          const Position &direction = sight_lines[0];
          Position tip = moved({}, -HUGE_VAL, direction);
          for (Index flank = first; flank < length(shells); ++flank)
            for (Index p = of_tiles[flank / 2].points.begin;
                 p < of_tiles[flank / 2].points.end && sets.find(flank) == first; ++p)
              if (const Position y = spheres.from_cell(all.points[p]);
                  dot(y, direction) > dot(tip, direction))
                tip = y;
          std::pair<double, Index> next = {HUGE_VAL, -1};
          atlas.for_each_hit(tip, direction, atlas.regions[first], RoundThresholds::slack,
                             [&](const double t, const Index flank)
                             {
                               if (t > -RoundThresholds::slack && sets.find(flank) != first)
                                 next = std::min(next, {t, flank});
                             });
          if (next.second < 0)
            return false;
          links.emplace_back(first, next.second);
        }
        for (const auto &[island, around] : links)
          sets.join(island, around);
        return links.empty() || are_closed();
      }

      RoundParts collect()
      {
        RoundParts result;
        std::vector<int> regions;
        std::vector<std::optional<Index>> parts(shells.size());
        for (Index flank = 0; flank < length(shells); ++flank)
        {
          if (const Index first = sets.find(flank); first < flank)
            parts[flank] = parts[first];
          else if (shells[flank].area > RoundThresholds::least_area)
          {
            parts[flank] = length(regions);
            regions.push_back(atlas.regions[flank]);
            result.outlines.push_back({{}, {}, shells[flank].closure.moment / 3});
          }
        }
        fill_outlines(parts, result.outlines);
        for (Index part = 0; part < length(regions); ++part)
          add_inner_points(regions[part], result.outlines[part]);
        for (Index t = 0; t < length(atlas.tiles); ++t)
          if (of_tiles[t].page->surface)
            add_to_sheets(t, {parts[2 * t], parts[2 * t + 1]}, result.sheets);
        if (shape.may_need_seams())
          result.inner_surfaces = find_inner_surfaces(parts, length(regions));

        std::vector<int> sorted = regions;
        std::sort(sorted.begin(), sorted.end());
        result.components = Components(
          std::move(regions), std::adjacent_find(sorted.begin(), sorted.end()) == sorted.end()
                                ? nullptr
                                : locator_of(std::move(atlas), std::move(parts), spheres.scales));
        return result;
      }

      void fill_outlines(const std::vector<std::optional<Index>> &parts,
                         std::vector<Outline> &outlines) const
      {
        std::vector<Index> sizes(outlines.size());
        for (Index flank = 0; flank < length(parts); ++flank)
          if (parts[flank])
            sizes[*parts[flank]] += of_tiles[flank / 2].points.size();
        for (Index part = 0; part < length(outlines); ++part)
        {
          outlines[part].boundary.points.reserve(sizes[part]);
          outlines[part].boundary.areas.reserve(sizes[part]);
        }
        for (Index flank = 0; flank < length(parts); ++flank)
          if (parts[flank])
            outlines[*parts[flank]].boundary.append(all, of_tiles[flank / 2].points,
                                                    sign_of(flank));
      }

      /// Most lie just inside the boundary, where the best nodes for interpolation are. No two have
      /// the same depth: a polynomial could vanish on all points of a few shells.
      void add_inner_points(const int region, Outline &outline) const
      {
        constexpr Interval depths = {0.02, 0.5};
        constexpr Index least_count = 25;
        const SurfaceRule &rule = outline.boundary;
        const Index count = std::max(least_count, 3 * n_piece_modes(3, degree));
        outline.inner_points.reserve(count);

        // In a cusp a point may lie on the surface or beyond it, and read the coefficients there.
        constexpr double least_share_of_thickness = 1e-4;
        const double least_chord = least_share_of_thickness * outline.volume / area_of(rule);
        Index n_spare = count / 2;
        for (const Index p : spread_over(rule, count))
        {
          const Position &x = rule.points[p], direction = moved({}, -1, rule.areas[p]);
          double chord = HUGE_VAL;
          for (int d = 0; d < 3; ++d)
            if (direction[d] != 0)
              chord = std::min(chord, (std::copysign(1., direction[d]) - x[d]) / direction[d]);
          const Position y = spheres.from_cell(x), along = spheres.from_cell(direction);
          for (const Sphere &sphere : spheres.list)
          {
            constexpr double on_surface = 1e-12;
            const double value = sphere(y);
            for (const double t : sphere.roots(y, along, std::abs(value) < on_surface ? 0 : value))
              chord = t > 0 ? std::min(chord, t) : chord;
          }
          const double share =
                         std::fmod(M_SQRT2 * static_cast<double>(outline.inner_points.size()), 1.),
                       depth = depths.lower + (depths.upper - depths.lower) * share * share * share;
          const Position inner = moved(x, depth * std::max(chord, 0.), direction);
          if ((chord * norm(direction) > least_chord &&
               shape.region_at(shape.signs_at(inner)) == region) ||
              n_spare-- <= 0)
            outline.inner_points.push_back(inner);
        }
      }

      void add_to_sheets(const Index t, const std::array<std::optional<Index>, 2> &parts,
                         std::vector<RoundParts::Sheet> &sheets) const
      {
        const TileRule &own = of_tiles[t];
        const Index surface = own.page->surface.value();
        const std::array<Signs, 2> sides = {atlas.tiles[t].signs.with(surface, true),
                                            atlas.tiles[t].signs};
        auto sheet = std::find_if(sheets.rbegin(), sheets.rend(),
                                  [&](const RoundParts::Sheet &made)
                                  {
                                    return made.surface == surface && made.parts == parts &&
                                           shape.pair_code(made.sides[0], shape, made.sides[1]) ==
                                             atlas.tiles[t].label;
                                  });
        FaceRule &rule = sheet != sheets.rend()
                           ? sheet->rule
                           : sheets.emplace_back(RoundParts::Sheet{surface, sides, parts, {}}).rule;
        rule.add(own.page->chart, &trapezoids[own.trapezoids.begin], own.trapezoids.size(),
                 own.area, own.closure);
      }

      /// A part that bends around an edge has tiles on both sides of a surface that meets there.
      SeamBits find_inner_surfaces(const std::vector<std::optional<Index>> &parts,
                                   const Index n_parts) const
      {
        std::vector<std::array<SeamBits, 2>> seen(n_parts);
        for (Index flank = 0; flank < length(parts); ++flank)
        {
          const TileAtlas::Page &page = *of_tiles[flank / 2].page;
          const auto [u, v] = atlas.tiles[flank / 2].place(0.5, 0.5);
          for (Index s = 0; s < length(spheres.list) && parts[flank]; ++s)
            if (const double value =
                  s == page.surface ? -sign_of(flank) : spheres.list[s](page.chart.point(u, v));
                std::abs(value) > RoundThresholds::slack)
              seen[*parts[flank]][value < 0 ? 1 : 0] |= SeamBits(1) << s;
        }
        SeamBits result = 0;
        for (const auto &[positive, negative] : seen)
          result |= positive & negative;
        return result;
      }

      struct TileRule
      {
        const TileAtlas::Page *page;
        Range trapezoids, points = {};
        Closure closure = {};
        double area = 0;
      };

      const CellShape &shape;
      const Spheres spheres;
      const int degree;
      TileAtlas atlas;
      std::vector<Trapezoid> trapezoids;
      std::vector<TileRule> of_tiles;
      DisjointSets sets{0};
      std::vector<Shell> shells;

      /// The points of all tiles. To allocate them anew would cost as much as to fill them.
      static inline thread_local SurfaceRule all;
    };
  } // namespace

  std::optional<RoundParts> RoundParts::of(const CellShape &shape, const int degree)
  {
    std::optional<Spheres> spheres = shape.spheres();
    return spheres ? RoundCutter(shape, *std::move(spheres), degree).run() : std::nullopt;
  }
} // namespace SchwarzMG::internal
