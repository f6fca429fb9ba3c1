#include "discretization/shapes/shape_search.h"

#include <map>

namespace SchwarzMG::internal
{
  namespace
  {
    struct SearchThresholds
    {
      /// The first parts of each axis end at these shares of it. Equal ones could all miss a wave.
      static constexpr std::array<double, 5> first_edges = {0, 0.2371, 0.5113, 0.7607, 1};

      /// Along a thin shape the parts in doubt multiply, and around a touching point they shrink
      /// for ever. The search ends at either limit.
      static constexpr Index most_parts = 300;
      static constexpr int most_halvings = 40;

      /// In this many steps find_other_sign() reaches a speck of a millionth of a cell in 3D.
      static constexpr Index most_steps = 150;

      /// Of a cell, and of a level set's size in it. Less may be round-off, or lie on a face.
      static constexpr double negligible = 1e-7;
    };

    std::vector<IntervalBox> first_parts(const Grid &grid)
    {
      constexpr auto &edges = SearchThresholds::first_edges;
      constexpr Index n = edges.size() - 1;
      std::vector<IntervalBox> parts;
      for_each_index({n, n, grid.dim == 3 ? n : 1},
                     [&](const Index3 &i)
                     {
                       IntervalBox &part = parts.emplace_back();
                       for (int d = 0; d < grid.dim; ++d)
                         part[d] = {grid.edges[d].front() + edges[i[d]] * grid.extent(d),
                                    grid.edges[d].front() + edges[i[d] + 1] * grid.extent(d)};
                     });
      return parts;
    }

    double search_point(const Interval &range, const Index step)
    {
      return range.lower + static_cast<double>(step) * (range.upper - range.lower) / 2;
    }

    /// Three per direction in each part, so that its centre is the middle one.
    std::vector<Position> points_of(const std::vector<IntervalBox> &parts, const int dim)
    {
      std::vector<Position> points;
      for (const IntervalBox &part : parts)
        for_each_index({3, 3, dim == 3 ? 3 : 1},
                       [&](const Index3 &i)
                       {
                         points.push_back({search_point(part[0], i[0]), search_point(part[1], i[1]),
                                           search_point(part[2], i[2])});
                       });
      return points;
    }

    void add_halves(const IntervalBox &part, const int dim, std::vector<IntervalBox> &parts)
    {
      for_each_index({2, 2, dim == 3 ? 2 : 1},
                     [&](const Index3 &i)
                     {
                       IntervalBox &half = parts.emplace_back();
                       for (int d = 0; d < dim; ++d)
                         half[d] = {search_point(part[d], i[d]), search_point(part[d], i[d] + 1)};
                     });
    }
  } // namespace

  Sign sign_between(const double low, const double high, const double doubt)
  {
    const double margin = doubt * (high - low);
    return low >= margin ? Sign(false) : high < -margin ? Sign(true) : std::nullopt;
  }

  std::optional<Position> find_other_sign(const LevelSet &level_set, const IntervalBox &box,
                                          const bool is_negative)
  {
    // The part whose bounds reach furthest to the other side comes first, and of equals the newest.
    struct Candidate
    {
      IntervalBox part;
      int d;
    };
    std::multimap<double, Candidate> pending;
    const double sign = is_negative ? -1 : 1;
    const auto add = [&](const IntervalBox &part, const int d)
    {
      const Interval range = level_set.range(part);
      if (const double least = is_negative ? -range.upper : range.lower; least < 0)
        pending.emplace_hint(pending.lower_bound(least), least, Candidate{part, d});
    };
    IntervalBox inner = box;
    for (auto &[lower, upper] : inner)
    {
      const double inset = SearchThresholds::negligible * (upper - lower);
      lower += inset;
      upper -= inset;
    }
    add(inner, 0);

    const int dim = box[2].lower < box[2].upper ? 3 : 2;
    double size = 0;
    std::vector<double> value;
    for (Index step = 0; step < SearchThresholds::most_steps && !pending.empty(); ++step)
    {
      const auto [part, d] = pending.extract(pending.begin()).mapped();
      const Position centre = centre_of(part);
      level_set.at({centre}, value);
      size = std::max(size, std::abs(value[0]));
      if (sign * value[0] < -SearchThresholds::negligible * size)
        return centre;
      for (const Interval &half :
           {Interval{part[d].lower, centre[d]}, Interval{centre[d], part[d].upper}})
      {
        IntervalBox next = part;
        next[d] = half;
        add(next, (d + 1) % dim);
      }
    }
    return std::nullopt;
  }

  std::vector<Position> first_search_points(const Grid &grid)
  {
    return points_of(first_parts(grid), grid.dim);
  }

  Finding search_box(const Grid &grid, const std::vector<LevelSet> &level_sets, const Logic &logic)
  {
    const Index per_part = grid.dim == 3 ? 27 : 9;
    std::vector<IntervalBox> parts = first_parts(grid);
    for (int round = 0; round < SearchThresholds::most_halvings; ++round)
    {
      const std::vector<Position> points = points_of(parts, grid.dim);
      std::map<Index, std::vector<double>> values;
      const auto values_of = [&](const Index i, const Index part) -> const double *
      {
        if (level_sets[i].is_sampled())
          return nullptr;
        if (values.count(i) == 0)
          level_sets[i].at(points, values[i]);
        return &values[i][part * per_part];
      };

      std::vector<IntervalBox> halves;
      for (Index p = 0; p < length(parts); ++p)
      {
        const auto throughout = [&](const Index i) -> Sign
        {
          if (const Sign proven = level_sets[i].sign_in(parts[p]);
              proven || level_sets[i].quadric() != nullptr)
            return proven;
          const double *own = values_of(i, p);
          if (own == nullptr)
            return std::nullopt;
          const auto [low, high] = std::minmax_element(own, own + per_part);
          return sign_between(*low, *high);
        };
        // Round-off must not make a point of two surfaces that coincide.
        const auto at_centre = [&](const Index i) -> Sign
        {
          constexpr double round_off = 1e-12;
          const double *own = values_of(i, p);
          return own != nullptr &&
                     std::abs(own[per_part / 2]) >
                       round_off * std::ldexp(std::abs(own[0] - own[per_part - 1]), round)
                   ? Sign(own[per_part / 2] < 0)
                   : std::nullopt;
        };
        const Logic rest = logic.given(throughout);
        if (rest.given(at_centre).value().value_or(false))
          return {true, points[p * per_part + per_part / 2]};
        if (!rest.value())
          add_halves(parts[p], grid.dim, halves);
      }
      if (halves.empty() || length(halves) > SearchThresholds::most_parts << grid.dim)
        return {!halves.empty()};
      parts = std::move(halves);
    }
    return {true};
  }
} // namespace SchwarzMG::internal
