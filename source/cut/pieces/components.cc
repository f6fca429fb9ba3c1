#include "cut/pieces/components.h"

#include "base/disjoint_sets.h"

#include <map>
#include <utility>

namespace SchwarzMG::internal
{
  namespace
  {
    /// The placement sweep sets them, by the tori and the crescents between its balls.
    struct SightThresholds
    {
      static constexpr Index neighbors_per_sector = 4;
      static constexpr Index samples_per_part = 600;
      static constexpr Index lines_between_parts = 60;
      static constexpr Index lines_from_point = 12;

      /// A sector with less volume is a *crumb*. Where two parts meet in a point, it may lie in
      /// both.
      static constexpr double crumb = 1e-9;
    };

    double squared_distance(const Position &a, const Position &b)
    {
      const Position step = moved(a, -1, b);
      return dot(step, step);
    }

    using Ranking = std::vector<std::pair<double, Index>>;

    /// The `count` points that are nearest to x, in that order.
    Ranking nearest_to(const Position &x, const std::vector<Position> &points, const Index count)
    {
      Ranking ranking;
      ranking.reserve(points.size());
      for (const Position &point : points)
        ranking.emplace_back(squared_distance(x, point), length(ranking));
      const auto end = ranking.begin() + std::min(count, length(ranking));
      std::partial_sort(ranking.begin(), end, ranking.end());
      ranking.erase(end, ranking.end());
      return ranking;
    }

    /// The point of a sector that is nearest to the mean of all its points.
    Position centre_of(const SectorRule &rule, const Index s)
    {
      const Range &points = rule.sectors[s].points;
      Position mean = {};
      for (Index p = points.begin; p < points.end; ++p)
        mean = moved(mean, 1. / points.size(), rule.points[p]);
      return *std::min_element(&rule.points[points.begin], &rule.points[points.end - 1] + 1,
                               [&](const Position &a, const Position &b)
                               { return squared_distance(a, mean) < squared_distance(b, mean); });
    }

    std::vector<Position> centres_of(const SectorRule &rule, const std::vector<Index> &sectors)
    {
      std::vector<Position> centres(sectors.size());
      std::transform(sectors.begin(), sectors.end(), centres.begin(),
                     [&](const Index s) { return centre_of(rule, s); });
      return centres;
    }

    /// Joins most sectors quickly, through one point of each.
    void join_neighbors(const CellShape &shape, const SectorRule &rule,
                        const std::vector<Index> &sectors, const int region, DisjointSets &sets)
    {
      const std::vector<Position> centres = centres_of(rule, sectors);
      for (Index s = 0; s < length(centres); ++s)
        for (const auto &[distance, other] :
             nearest_to(centres[s], centres, 1 + SightThresholds::neighbors_per_sector))
          if (sets.find(sectors[s]) != sets.find(sectors[other]) &&
              shape.has_passage(centres[s], centres[other], region))
            sets.join(sectors[s], sectors[other]);
    }

    /// Gives each crumb to one sector alone: the nearest in sight, or else with the same signs.
    void attach_crumbs(const CellShape &shape, const SectorRule &rule, std::vector<Index> sectors,
                       const std::vector<Index> &crumbs, const int region, DisjointSets &sets)
    {
      std::vector<Position> centres = centres_of(rule, sectors);
      for (const Index crumb : crumbs)
      {
        const Position x = centre_of(rule, crumb);
        const Ranking near = nearest_to(x, centres, SightThresholds::lines_from_point);
        auto found = std::find_if(near.begin(), near.end(),
                                  [&](const auto &other)
                                  { return shape.connects(x, centres[other.second], region); });
        if (found == near.end())
          found = std::find_if(
            near.begin(), near.end(),
            [&](const auto &other)
            { return rule.sectors[sectors[other.second]].signs == rule.sectors[crumb].signs; });
        if (found != near.end())
          sets.join(crumb, sectors[found->second]);
        sectors.push_back(crumb);
        centres.push_back(x);
      }
    }

    /// Points of each set. Every sector has a share of them, however small it is.
    std::vector<std::vector<Position>> samples_of(const SectorRule &rule, DisjointSets &sets)
    {
      std::vector<Index> sizes(rule.sectors.size());
      for (Index s = 0; s < length(sizes); ++s)
        ++sizes[sets.find(s)];
      std::vector<std::vector<Position>> samples(sizes.size());
      for (Index s = 0; s < length(sizes); ++s)
        for (const Index p :
             scattered(rule.sectors[s].points,
                       ceil_div(SightThresholds::samples_per_part, sizes[sets.find(s)])))
          samples[sets.find(s)].push_back(rule.points[p]);
      return samples;
    }

    bool are_connected(const CellShape &shape, const int region, const std::vector<Position> &a,
                       const std::vector<Position> &b)
    {
      std::vector<std::tuple<double, Index, Index>> lines;
      for (Index i = 0; i < length(a); ++i)
      {
        auto &[least, from, to] = lines.emplace_back(HUGE_VAL, i, 0);
        for (Index j = 0; j < length(b); ++j)
          if (const double distance = squared_distance(a[i], b[j]); distance < least)
          {
            least = distance;
            to = j;
          }
      }
      std::sort(lines.begin(), lines.end());

      // The shortest may all cross a thin plate, while others pass its end.
      const Index half = std::min(SightThresholds::lines_between_parts / 2, length(lines));
      std::vector<Index> tried = scattered({0, half}, half);
      for (const Index line : scattered({half, length(lines)}, half))
        tried.push_back(line);
      return std::any_of(tried.begin(), tried.end(),
                         [&](const Index line) {
                           return shape.has_passage(a[std::get<1>(lines[line])],
                                                    b[std::get<2>(lines[line])], region);
                         });
    }
  } // namespace

  std::vector<Index> scattered(const Range range, const Index count)
  {
    constexpr double golden_ratio = 0.6180339887498949;
    std::vector<Index> result(std::min(count, range.size()));
    for (Index i = 0; i < length(result); ++i)
    {
      const Range part = share(range.size(), length(result), i);
      const double turns = i * golden_ratio;
      result[i] =
        range.begin + part.begin + static_cast<Index>((turns - std::floor(turns)) * part.size());
    }
    return result;
  }

  Components::Components(const CellShape &shape, const SectorRule &rule)
  {
    const Index n_sectors = length(rule.sectors);
    DisjointSets sets(n_sectors);
    const auto leaders = [&]
    {
      std::vector<Index> result;
      for (Index s = 0; s < n_sectors; ++s)
        if (sets.find(s) == s)
          result.push_back(s);
      return result;
    };
    std::vector<int> of_sectors;
    std::map<int, std::vector<Index>> by_region;
    std::vector<double> volumes;
    const auto is_crumb = [&](const Index s) { return volumes[s] < SightThresholds::crumb; };
    std::map<int, std::vector<Index>> crumbs;
    for (Index s = 0; s < n_sectors; ++s)
    {
      const auto &[points, signs] = rule.sectors[s];
      volumes.push_back(rule.volume(points));
      const int region = of_sectors.emplace_back(shape.region_at(signs));
      std::vector<Index> &sectors = by_region[region];
      (is_crumb(s) ? crumbs[region] : sectors).push_back(s);
    }
    for (const auto &[region, sectors] : by_region)
      if (sectors.size() > 1)
        join_neighbors(shape, rule, sectors, region, sets);
    if (const std::vector<Index> first = leaders(); first.size() > by_region.size())
    {
      const std::vector<std::vector<Position>> points = samples_of(rule, sets);
      for (const Index a : first)
        for (const Index b : first)
          if (a < b && of_sectors[a] == of_sectors[b] && !is_crumb(a) && !is_crumb(b) &&
              sets.find(a) != sets.find(b) &&
              are_connected(shape, of_sectors[a], points[a], points[b]))
            sets.join(a, b);
    }
    for (auto &[region, its_crumbs] : crumbs)
    {
      std::stable_sort(its_crumbs.begin(), its_crumbs.end(),
                       [&](const Index a, const Index b) { return volumes[a] > volumes[b]; });
      attach_crumbs(shape, rule, by_region[region], its_crumbs, region, sets);
    }

    const std::vector<Index> last = leaders();
    for (const Index leader : last)
      regions.push_back(of_sectors[leader]);
    for (Index s = 0; s < n_sectors; ++s)
      numbers.push_back(std::find(last.begin(), last.end(), sets.find(s)) - last.begin());
    if (last.size() == by_region.size())
      return;
    std::vector<std::vector<Position>> points = samples_of(rule, sets);
    for (const Index leader : last)
      samples.push_back(std::move(points[leader]));
  }

  void Components::merge(const std::vector<bool> &is_chosen)
  {
    const std::vector<int> before = std::exchange(regions, {});
    const std::vector<std::vector<Position>> points = std::exchange(samples, {});
    std::map<int, Index> merged;
    std::vector<Index> places;
    for (Index part = 0; part < length(before); ++part)
    {
      places.push_back(is_chosen[part] ? merged.emplace(before[part], size()).first->second
                                       : size());
      if (places.back() == size())
      {
        regions.push_back(before[part]);
        samples.emplace_back();
      }
      std::vector<Position> &all = samples[places.back()];
      all.insert(all.end(), points[part].begin(), points[part].end());
    }
    for (Index &part : numbers)
      part = places[part];
  }

  std::optional<Index> Components::of_sector(const CellShape &shape, const SectorRule &rule,
                                             const Index sector) const
  {
    return numbers.empty()
             ? of_point(shape, centre_of(rule, sector), shape.region_at(rule.sectors[sector].signs))
             : numbers[sector];
  }

  std::optional<Index> Components::of_point(const CellShape &shape, const Position &x,
                                            const int region) const
  {
    const auto first = std::find(regions.begin(), regions.end(), region);
    if (first == regions.end())
      return std::nullopt;
    if (std::count(first, regions.end(), region) == 1)
      return first - regions.begin();
    if (locator)
      return locator(x, region).value_or(first - regions.begin());
    std::vector<std::tuple<double, Index, Index>> lines;
    for (Index part = 0; part < size(); ++part)
      if (regions[part] == region)
        for (const auto &[distance, sample] :
             nearest_to(x, samples[part], SightThresholds::lines_from_point))
          lines.emplace_back(distance, part, sample);
    std::sort(lines.begin(), lines.end());
    for (const auto &[distance, part, sample] : lines)
      if (shape.connects(x, samples[part][sample], region))
        return part;
    return std::get<1>(lines.front());
  }
} // namespace SchwarzMG::internal
