#include "discretization/shapes/implicit_shape.h"

#include <limits>
#include <map>

namespace SchwarzMG::internal
{
  namespace
  {
    bool is_constant_in_cells(const Grid &grid, const std::vector<LevelSet> &level_sets,
                              const Logic &logic, const IndexBox &cells)
    {
      // An edge and a user's number for it may differ by this many roundings.
      constexpr double roundings = 8;
      IntervalBox inner = space_of(grid, cells);
      for (int d = 0; d < grid.dim; ++d)
      {
        const double inset = roundings * std::numeric_limits<double>::epsilon() *
                             std::max(-grid.edges[d].front(), grid.edges[d].back());
        inner[d] = {inner[d].lower + inset, inner[d].upper - inset};
      }
      const Logic rest = logic.given(
        [&](const Index i)
        {
          const Interval range = level_sets[i].range(inner);
          return range.lower >= 0 ? Sign(false) : range.upper < 0 ? Sign(true) : std::nullopt;
        });
      if (rest.value() || product(size_of(cells)) == 1)
        return rest.value().has_value();
      const auto [first, second] = halves_across_longest(cells);
      return is_constant_in_cells(grid, level_sets, rest, first) &&
             is_constant_in_cells(grid, level_sets, rest, second);
    }

    void fill_indicator(const ImplicitShape &shape, const Coordinates &points, double *values)
    {
      const Index3 size = shape_of(points);
      std::map<Index, std::vector<double>> tables;
      const auto is_negative = [&](const Index i, const Index3 &index)
      {
        const Sampler *function = shape.level_sets[i].function();
        if (function == nullptr)
          return (*shape.level_sets[i].quadric())(
                   {points[0][index[0]], points[1][index[1]], points[2][index[2]]}) < 0;
        const auto [table, is_new] = tables.try_emplace(i);
        if (is_new)
          function->unchecked(points, table->second);
        const double value = table->second[flatten(index, size)];
        function->check(value, points, index);
        return value < 0;
      };
      for_each_index(
        with(size, 0, 1),
        [&](Index3 index)
        {
          const double y = points[1][index[1]], z = points[2][index[2]];
          const IntervalBox row = {{{points[0].front(), points[0].back()}, {y, y}, {z, z}}};
          const Logic rest =
            shape.logic.given([&](const Index i) { return shape.level_sets[i].sign_in(row); });
          for (; index[0] < size[0]; ++index[0])
            *values++ = rest.holds([&](const Index i) { return is_negative(i, index); }) ? 1 : 0;
        });
    }
  } // namespace

  LevelSet::LevelSet(Sampler function, Bounds bounds)
    : general(std::make_shared<const General>(General{std::move(function), std::move(bounds)}))
  {
  }

  Interval LevelSet::range(const IntervalBox &box) const
  {
    return !general          ? exact.range(box)
           : general->bounds ? general->bounds(box)
                             : Interval{-HUGE_VAL, HUGE_VAL};
  }

  Sign LevelSet::sign_in(const IntervalBox &box) const
  {
    // Far more than the round-off of the bounds, and than the distance that counts as on a face.
    constexpr double clearance = 1e-6;
    const auto [lower, upper] = range(box);
    const double margin = clearance * (upper - lower);
    return lower >= margin ? Sign(false) : upper < -margin ? Sign(true) : std::nullopt;
  }

  void LevelSet::at(const std::vector<Position> &points, std::vector<double> &values) const
  {
    if (general)
      return general->function.at(points, values);
    values.resize(points.size());
    std::transform(points.begin(), points.end(), values.begin(), exact);
  }

  LevelSet LevelSet::shifted(const Position &shift) const
  {
    if (!general)
    {
      Quadric result = exact;
      result.origin = moved(exact.origin, -1, shift);
      return result;
    }
    const auto bounds = [plain = general, shift](IntervalBox box)
    {
      for (int d = 0; d < 3; ++d)
        box[d] = {box[d].lower + shift[d], box[d].upper + shift[d]};
      return plain->bounds(box);
    };
    return {general->function.shifted(shift), general->bounds ? Bounds(bounds) : nullptr};
  }

  LevelSet LevelSet::on_plane(const int d, const double x) const
  {
    if (!general)
      return exact.on_plane(d, x);
    const auto bounds = [plain = general, d, x](IntervalBox box)
    {
      box[d] = {x, x};
      return plain->bounds(box);
    };
    return {general->function.on_plane(d, x), general->bounds ? Bounds(bounds) : nullptr};
  }

  Logic ImplicitShape::adopt(ImplicitShape other)
  {
    other.logic.for_each_level_set([this](Index &i) { i += length(level_sets); });
    level_sets.insert(level_sets.end(), other.level_sets.begin(), other.level_sets.end());
    return std::move(other.logic);
  }

  bool ImplicitShape::follows_faces(const Grid &grid) const
  {
    const Index3 n = grid.n_cells();
    return is_constant_in_cells(grid, level_sets, logic, {{{0, n[0]}, {0, n[1]}, {0, n[2]}}});
  }

  Sampler ImplicitShape::indicator(const int dim) const
  {
    const auto shape = std::make_shared<const ImplicitShape>(*this);
    const Sampler result([shape](const Coordinates &points, double *values)
                         { fill_indicator(*shape, points, values); },
                         name, dim, Admissible::finite);
    return std::all_of(level_sets.begin(), level_sets.end(), std::mem_fn(&LevelSet::is_concurrent))
             ? result.as_concurrent()
             : result;
  }
} // namespace SchwarzMG::internal
