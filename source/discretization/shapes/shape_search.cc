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
    };

    using SearchPart = std::array<Interval, 3>;

    std::vector<SearchPart> first_parts(const Grid &grid)
    {
      constexpr auto &edges = SearchThresholds::first_edges;
      constexpr Index n = edges.size() - 1;
      std::vector<SearchPart> parts;
      for_each_index({n, n, grid.dim == 3 ? n : 1},
                     [&](const Index3 &i)
                     {
                       SearchPart &part = parts.emplace_back();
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
    std::vector<Position> points_of(const std::vector<SearchPart> &parts, const int dim)
    {
      std::vector<Position> points;
      for (const SearchPart &part : parts)
        for_each_index({3, 3, dim == 3 ? 3 : 1},
                       [&](const Index3 &i)
                       {
                         points.push_back({search_point(part[0], i[0]), search_point(part[1], i[1]),
                                           search_point(part[2], i[2])});
                       });
      return points;
    }

    void add_halves(const SearchPart &part, const int dim, std::vector<SearchPart> &parts)
    {
      for_each_index({2, 2, dim == 3 ? 2 : 1},
                     [&](const Index3 &i)
                     {
                       SearchPart &half = parts.emplace_back();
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

  std::vector<Position> first_search_points(const Grid &grid)
  {
    return points_of(first_parts(grid), grid.dim);
  }

  Finding search_box(const Grid &grid, const std::vector<Sampler> &level_sets, const Logic &logic)
  {
    const Index per_part = grid.dim == 3 ? 27 : 9;
    std::vector<SearchPart> parts = first_parts(grid);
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

      std::vector<SearchPart> halves;
      for (Index p = 0; p < length(parts); ++p)
      {
        const auto throughout = [&](const Index i) -> Sign
        {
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
