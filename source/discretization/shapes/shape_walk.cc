#include "discretization/shapes/shape_walk.h"

#include "base/threads.h"
#include "discretization/shapes/shape_search.h"

namespace SchwarzMG::internal
{
  namespace
  {
    struct SamplingThresholds
    {
      /// The lattice has as many steps per cell as this many points allow, within these limits.
      static constexpr double lattice_points = 3e5;
      static constexpr Index least_steps = 2;
      static constexpr Index most_steps = 8;

      /// The middle nodes of degree 3 are far apart: a distance from a sheet between them needs
      /// 0.81.
      static constexpr double nodal_doubt = 0.85;

      /// The signs of all level sets are kept for this many cells at a time.
      static constexpr Index cells_per_slab = 4096;
    };

    /// What is left of some remainders, if `sign_of(shape, level set)` tells some signs.
    template <typename SignOf>
    std::vector<ShapeWalk::Remainder> narrowed(const std::vector<ShapeWalk::Remainder> &given,
                                               const SignOf &sign_of)
    {
      std::vector<ShapeWalk::Remainder> result;
      for (const ShapeWalk::Remainder &before : given)
        if (Logic rest =
              before.logic.given([&](const Index i) { return sign_of(before.shape, i); });
            rest.value().value_or(true))
          result.push_back({before.shape, std::move(rest)});
      return result;
    }
  } // namespace

  /// Some layers of cells.
  class ShapeWalk::Slab
  {
  public:
    Slab(const ShapeWalk &walk, const Index number, const IndexBox &cells, const Visitor &visit)
      : walk(walk), grid(walk.grid), number(number), cells(cells), size(size_of(cells)),
        visit(visit)
    {
    }

    void descend(const IndexBox &part, const std::vector<Remainder> &given)
    {
      const std::vector<Remainder> rest =
        narrowed(given, [&, box = space_of(grid, part)](const Index shape, const Index i)
                 { return walk.shapes[shape]->level_sets[i].sign_in(box); });
      if (rest.empty())
        return;
      bool can_narrow = false, needs_lattice = false;
      for (const auto &[shape, logic] : rest)
        for (const Logic::Node &node : logic.nodes())
          if (node.operation == Logic::Operation::negative)
            (walk.shapes[shape]->level_sets[node.first].has_bounds() ? can_narrow : needs_lattice) =
              true;
      if (can_narrow && product(size_of(part)) > 1)
        for (const IndexBox &half : halves_across_longest(part))
          descend(half, rest);
      else
        for_each_index(size_of(part),
                       [&](Index3 cell)
                       {
                         Index3 in_slab;
                         for (int d = 0; d < 3; ++d)
                         {
                           in_slab[d] = cell[d] + part[d].begin - cells[d].begin;
                           cell[d] += part[d].begin - walk.cells[d].begin;
                         }
                         if (!needs_lattice)
                           return visit(number, cell, rest);
                         const std::vector<Remainder> last =
                           narrowed(rest, [&](const Index shape, const Index i)
                                    { return sign_on_lattice(shape, i, in_slab); });
                         if (!last.empty())
                           visit(number, cell, last);
                       });
    }

  private:
    Sign sign_on_lattice(const Index shape, const Index i, const Index3 &cell)
    {
      const LevelSet &level_set = walk.shapes[shape]->level_sets[i];
      if (level_set.has_bounds())
        return std::nullopt;
      signs.resize(walk.shapes.size());
      signs[shape].resize(walk.shapes[shape]->level_sets.size());
      std::vector<Sign> &own = signs[shape][i];
      if (own.empty())
      {
        const auto steps = std::clamp(
          static_cast<Index>(
            std::pow(SamplingThresholds::lattice_points / product(grid.n_cells()), 1. / grid.dim)),
          SamplingThresholds::least_steps, SamplingThresholds::most_steps);
        const std::vector<double> &nodes = walk.nodes;
        own = level_set.is_nodal() && !nodes.empty()
                ? signs_of(*level_set.function(), points_in(grid, cells, nodes, Inset::data),
                           length(nodes), length(nodes))
                : signs_of(*level_set.function(), lattice(steps), steps, steps + 1);
      }
      return own[flatten(cell, size)];
    }

    Coordinates lattice(const Index steps) const
    {
      std::vector<double> xi(steps);
      for (Index i = 0; i < steps; ++i)
        xi[i] = 2. * i / steps - 1;
      Coordinates points = points_in(grid, cells, xi);
      for (int d = 0; d < grid.dim; ++d)
        points[d].push_back(grid.edges[d][cells[d].end]);
      return points;
    }

    /// A cell has `width` points per direction, from every `step`th on.
    std::vector<Sign> signs_of(const Sampler &level_set, const Coordinates &points,
                               const Index step, const Index width) const
    {
      const Index3 shape = shape_of(points);
      std::vector<double> values(product(shape));
      level_set.for_each_row(points, 1,
                             [&](const double *row, const Index j, const Index k) {
                               std::copy_n(row, shape[0], &values[flatten({0, j, k}, shape)]);
                             });

      std::vector<Sign> result;
      std::vector<double> lows, highs;
      for_each_index(
        with(size, 0, 1),
        [&](const Index3 &row)
        {
          lows.assign(shape[0], HUGE_VAL);
          highs.assign(shape[0], -HUGE_VAL);
          for_each_index(
            {1, width, grid.dim == 3 ? width : 1},
            [&](const Index3 &line)
            {
              const double *own =
                &values[flatten({0, row[1] * step + line[1], row[2] * step + line[2]}, shape)];
              for (Index i = 0; i < shape[0]; ++i)
              {
                lows[i] = std::min(lows[i], own[i]);
                highs[i] = std::max(highs[i], own[i]);
              }
            });
          for (Index first = 0; first < size[0] * step; first += step)
          {
            const double low = *std::min_element(&lows[first], &lows[first] + width),
                         high = *std::max_element(&highs[first], &highs[first] + width);
            result.push_back(sign_between(
              low, high, level_set.is_nodal() ? SamplingThresholds::nodal_doubt : usual_doubt));
          }
        });
      return result;
    }

    const ShapeWalk &walk;
    const Grid &grid;
    const Index number;
    const IndexBox cells;
    const Index3 size;
    const Visitor &visit;
    std::vector<std::vector<std::vector<Sign>>> signs; ///< [shape][level set][cell], once read.
  };

  ShapeWalk::ShapeWalk(const Grid &grid, const IndexBox &cells,
                       std::vector<const ImplicitShape *> shapes, std::vector<double> nodes)
    : grid(grid), cells(cells), shapes(std::move(shapes)), nodes(std::move(nodes))
  {
    if (product(size_of(cells)) == 0)
      return;
    const int last = grid.dim - 1;
    layers = ceil_div(SamplingThresholds::cells_per_slab, product(with(size_of(cells), last, 1)));
    count = ceil_div(cells[last].size(), layers);
  }

  void ShapeWalk::for_each_cell(const Visitor &visit) const
  {
    std::vector<Remainder> all;
    bool is_concurrent = true;
    for (Index s = 0; s < length(shapes); ++s)
      if (shapes[s] != nullptr)
      {
        all.push_back({s, shapes[s]->logic});
        for (const LevelSet &level_set : shapes[s]->level_sets)
          is_concurrent = is_concurrent && level_set.is_concurrent();
      }
    constexpr Index cost_of_cell = 100;
    run_tasks(all.empty() ? 0 : count,
              is_concurrent ? cost_of_cell * SamplingThresholds::cells_per_slab : 0,
              [&](const Index number)
              {
                IndexBox slab = cells;
                Range &own = slab[grid.dim - 1];
                own.begin += number * layers;
                own.end = std::min(own.begin + layers, own.end);
                Slab(*this, number, slab, visit).descend(slab, all);
              });
  }
} // namespace SchwarzMG::internal
