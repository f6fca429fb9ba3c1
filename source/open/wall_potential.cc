#include "open/wall_potential.h"

#include <algorithm>
#include <cmath>

namespace SchwarzMG::internal
{
  namespace
  {
    struct LevelThresholds
    {
      /// The deviation at which a level may start grows by this factor.
      static constexpr double growth = 4;

      /// An axis takes panels if they leave at most this share of its points.
      static constexpr double most_share = 0.6;

      /// In extents of the box, the deviation beyond which no more levels pay.
      static constexpr double last_sigma = 3;

      /// The rows across a wall that are multiplied at once, as many as the product has in
      /// registers.
      static constexpr Index terms_per_group = 6;
    };

    /// The groups end with the last term, which reaches farthest.
    Range group_of(const Range terms, const Index group)
    {
      const Index end = terms.end - group * LevelThresholds::terms_per_group;
      return {std::max(terms.begin, end - LevelThresholds::terms_per_group), end};
    }

    double least_gap(const std::vector<EndlessAxis> &axes, const ReferenceCell &reference)
    {
      // At a low degree the first point is far from the wall, but the kernel must be short against
      // a cell.
      constexpr double most_share = 0.02;
      double narrowest = HUGE_VAL;
      for (const EndlessAxis &axis : axes)
        narrowest = std::min(
          {narrowest, axis.edges[1] - axis.edges[0], axis.edges.end()[-1] - axis.edges.end()[-2]});
      return narrowest * std::min(most_share, (1 + gauss_rule(reference.n).points[0]) / 2);
    }
  } // namespace

  WallPotential::WallPotential(std::vector<EndlessAxis> its_axes, const ReferenceCell &reference,
                               const Partition &partition, const double log_unit)
    : axes(std::move(its_axes)), rule(axes, least_gap(axes, reference), log_unit),
      communicator(partition.communicator())
  {
    std::vector<std::shared_ptr<const LinePoints>> points, finer;
    double extent = 0;
    Index n_nodes = 1;
    for (int d = 0; d < length(axes); ++d)
    {
      points.push_back(std::make_shared<CellLine>(axes[d], reference, partition.cells(d)));
      extent = std::max(extent, axes[d].extent());
      n_nodes *= length(points[d]->targets());
    }
    for (int wall = 0; wall < 6; ++wall)
      starts[wall + 1] =
        starts[wall] + (wall / 2 < length(axes) && axes[wall / 2].is_open_wall(wall % 2)
                          ? n_nodes / length(points[wall / 2]->targets())
                          : 0);

    // One level starts just where a single panel serves the longest axis.
    const std::vector<double> &times = rule.times();
    double sigma = extent / Smoothness{1}.panel_end(0);
    while (sigma * sigma > 2 * times[1] * std::pow(LevelThresholds::growth, 2))
      sigma /= LevelThresholds::growth;
    finer = points;
    Index first = 0;
    for (; sigma < LevelThresholds::last_sigma * extent; sigma *= LevelThresholds::growth)
    {
      const Index next =
        std::lower_bound(times.begin(), times.end(), sigma * sigma / 2) - times.begin();
      auto coarser = points;
      for (int d = 0; d < length(axes); ++d)
      {
        const auto most = static_cast<Index>(LevelThresholds::most_share *
                                             static_cast<double>(points[d]->targets().size()));
        Panels panels({axes[d].end(0), axes[d].end(1)},
                      {std::sqrt(2 * times[next]), axes[d].surrounds_cylinder()}, most);
        if (length(panels.points()) <= most)
          coarser[d] = std::make_shared<PanelLine>(std::move(panels));
      }
      if (coarser == points)
        continue;
      add_level({std::exchange(first, next), next}, points, finer, partition);
      finer = std::exchange(points, coarser);
    }
    add_level({first, length(times)}, points, finer, partition);
  }

  void WallPotential::add_level(const Range terms,
                                const std::vector<std::shared_ptr<const LinePoints>> &points,
                                const std::vector<std::shared_ptr<const LinePoints>> &finer,
                                const Partition &partition)
  {
    Level &level = levels.emplace_back(Level{terms, {}, {}, {}});
    level.lines[2] = std::make_shared<const Line>();
    for (int d = 0; d < length(axes); ++d)
    {
      int twin = 0;
      while (!(axes[twin] == axes[d] && partition.cells(twin).begin == partition.cells(d).begin &&
               partition.cells(twin).end == partition.cells(d).end))
        ++twin;
      if (twin < d)
      {
        level.lines[d] = level.lines[twin];
        continue;
      }
      Line line = make_line(d, terms, *points[d]);
      if (points[d] != finer[d])
      {
        const auto &panels = dynamic_cast<const PanelLine &>(*points[d]);
        line.from_finer = panels.from_sources(
          *finer[d], {std::sqrt(2 * rule.times()[terms.begin]), axes[d].surrounds_cylinder()});
        line.to_finer = panels.to_targets(*finer[d]);
      }
      level.lines[d] = std::make_shared<const Line>(std::move(line));
    }
  }

  auto WallPotential::make_line(const int d, const Range terms, const LinePoints &points) const
    -> Line
  {
    std::vector<HeatKernel> kernels;
    kernels.reserve(terms.size());
    for (Index term = terms.begin; term < terms.end; ++term)
      kernels.emplace_back(axes[d], rule.times()[term]);
    const auto fill = [&](const HeatKernel &kernel, const double x, BandMatrix::Row &row)
    {
      for (const LineFunction &function : kernel.around(x))
        points.add(function, kernel.smoothness, row);
    };

    // Of a coordinate. A kernel's entries have it relative to the kernel's width.
    const double round_off = 4 * std::numeric_limits<double>::epsilon() *
                             std::max(std::abs(axes[d].end(0)), std::abs(axes[d].end(1)));
    Line line;
    line.n_targets = length(points.targets());
    if (entries(2 * d).size() + entries(2 * d + 1).size() < n_entries())
      for (const HeatKernel &kernel : kernels)
        line.along.emplace_back(
          line.n_targets,
          [&](const Index target, BandMatrix::Row &row)
          { fill(kernel, points.targets()[target], row); },
          round_off / std::min(kernel.smoothness.sigma, axes[d].extent()));
    for (int side = 0; side < 2; ++side)
      for (Index g = 0; axes[d].is_open_wall(side) && group_of(terms, g).size() > 0; ++g)
        line.across[side].emplace_back(
          group_of(terms, g).size(),
          [&, first = group_of(terms, g).begin - terms.begin](const Index i, BandMatrix::Row &row)
          { fill(kernels[first + i], axes[d].end(side), row); });
    return line;
  }

  BoxView WallPotential::gather(const std::vector<BoxView> &finer, Level &level)
  {
    IndexBox all = {};
    for (const BoxView &source : finer)
    {
      IndexBox box = source.box;
      for (int d = 0; d < 3; ++d)
        box = level.lines[d]->from_finer ? level.lines[d]->from_finer->image(d, box) : box;
      all = hull(all, box);
    }

    level.sources.reinit(all);
    for (BoxView source : finer)
    {
      // The thin direction of a layer comes last, since it grows.
      std::array<int, 3> order = {2, 1, 0};
      std::stable_sort(order.begin(), order.end(),
                       [&](const int a, const int b)
                       { return source.box[a].size() > source.box[b].size(); });
      Index stage = 0;
      for (const int d : order)
        if (const std::optional<BandMatrix> &matrix = level.lines[d]->from_finer)
          source = matrix->multiply(d, source, scratch[stage++ % 2]);
      level.sources.add(1, source);
    }
    return level.sources.view();
  }

  void WallPotential::add_terms(const std::vector<BoxView> &sources,
                                const std::vector<double> &weights, const double negligible,
                                const int wall, Level &level)
  {
    const std::array<int, 3> order = wall_order(wall / 2);
    const Line &fast = *level.lines[order[0]], &slow = *level.lines[order[1]];
    BoxArray &result = level.walls[wall], &plane = scratch[0];
    result.reinit({{{0, fast.n_targets}, {0, slow.n_targets}, {0, 1}}});

    const std::vector<BandMatrix> &across = level.lines[order[2]]->across[wall % 2];
    for (Index g = 0; g < length(across); ++g)
    {
      const Range terms = group_of(level.terms, g);
      if (weights[terms.begin] == 0)
        continue;
      IndexBox box = {};
      for (Index s = 0; s < length(sources); ++s)
        box = hull(box, across[g].multiply(order[2], sources[s], contracted[s]).box);

      for (Index term = terms.begin; term < terms.end && product(size_of(box)) > 0; ++term)
      {
        plane.reinit({box[order[0]], box[order[1]], {0, 1}});
        for (Index s = 0; s < length(sources); ++s)
          plane.add(weights[term], contracted[s].view(), order, term - terms.begin);
        const BoxView kept =
          negligible > 0 ? PlaneSums(plane.view()).trimmed(negligible) : plane.view();
        const Index own = term - level.terms.begin;
        fast.along[own].add_product(
          0, slow.along.empty() ? kept : slow.along[own].multiply(1, kept, scratch[1]), result);
      }
    }
  }

  void WallPotential::add_to_finer(const Level &level, const int wall, BoxArray &finer)
  {
    BoxView values = level.walls[wall].view();
    for (int i = 0; i < 2; ++i)
      if (const std::optional<BandMatrix> &matrix = level.lines[wall_order(wall / 2)[i]]->to_finer)
        values = matrix->multiply(i, values, scratch[i]);
    finer.add(1, values);
  }

  WallValues WallPotential::apply(const std::vector<BoxView> &sources, const SourceKind kind,
                                  const double net_source, const double reaction,
                                  const double negligible)
  {
    const TimeRule::Weights weights = rule.weights(reaction, kind);
    // A unit source adds about this length to the integral over a wall. Only the cells' terms are
    // dear.
    double depth = 1 / std::sqrt(reaction);
    for (const EndlessAxis &axis : axes)
      depth = std::min(depth, axis.extent() / 2);

    std::vector<BoxView> present = sources;
    for (Level &level : levels)
    {
      if (&level != levels.data())
        present = {gather(present, level)};
      for (int wall = 0; wall < 6; ++wall)
        if (entries(wall).size() > 0)
          add_terms(present, weights.of_times, &level == levels.data() ? depth * negligible : 0,
                    wall, level);
    }

    WallValues values;
    values.reserve(n_entries());
    for (int wall = 0; wall < 6; ++wall)
    {
      if (entries(wall).size() == 0)
        continue;
      for (Index l = length(levels) - 1; l > 0; --l)
        add_to_finer(levels[l], wall, levels[l - 1].walls[wall]);
      BoxArray &result = levels[0].walls[wall];
      for (Index j = 0; j < result.box()[1].size(); ++j)
        values.insert(values.end(), result.at({0, j, 0}), result.at({result.box()[0].end, j, 0}));
    }
    communicator.sum(values.data(), length(values));
    for (double &value : values)
      value += weights.of_net_source * net_source;
    return values;
  }
} // namespace SchwarzMG::internal
