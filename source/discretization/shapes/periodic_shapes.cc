#include "discretization/shapes/periodic_shapes.h"

#include "base/text.h"
#include "discretization/shapes/primitives.h"
#include "discretization/shapes/shape_search.h"

#include <map>
#include <set>

namespace SchwarzMG::internal
{
  namespace
  {
    /// A shape that reaches this many lengths of the box away from it has no end.
    constexpr Index endless_periods = 4;

    /// Whether two lists of values differ by no more than round-off.
    bool are_same_values(const std::vector<double> &a, const std::vector<double> &b)
    {
      constexpr double round_off = 1e-12;
      double size = 0, difference = 0;
      for (Index i = 0; i < std::min(length(a), length(b)); ++i)
      {
        size = std::max(size, std::abs(a[i]));
        difference = std::max(difference, std::abs(a[i] - b[i]));
      }
      return a.size() == b.size() && difference <= round_off * size;
    }

    /**
     * The *images* of one shape. An image is what the shape has in a copy of the box that lies some
     * periods away, moved back into the box.
     */
    class ShapeImages
    {
    public:
      ShapeImages(const Grid &grid, ImplicitShape given)
        : grid(grid), shape(std::move(given)), points(first_search_points(grid))
      {
      }

      ImplicitShape wrap()
      {
        const Logic given = shape.logic;
        if (const std::optional<std::vector<Logic>> images = images_of(given))
          for (const Logic &image : *images)
            shape.logic = std::move(shape.logic) | image;
        else
          check_parts(given);
        drop_unused_level_sets();
        return std::move(shape);
      }

    private:
      /// One level set in one copy of the box.
      struct Copy
      {
        bool is_finite = true;
        std::vector<double> fingerprint = {};
        Sign sign = std::nullopt;
        Index number = 0; ///< Among the level sets of the shape, if it has no one sign.
      };

      const Copy &copy_of(const Index level_set, const Index3 &place)
      {
        const auto [entry, is_new] = copies.try_emplace({level_set, place});
        Copy &copy = entry->second;
        if (!is_new)
          return copy;
        copy.number = level_set;
        if (shape.level_sets[level_set].is_sampled())
          return copy;

        Position shift = {};
        for (int d = 0; d < grid.dim; ++d)
          shift[d] = static_cast<double>(place[d]) * grid.extent(d);
        const LevelSet moved = shape.level_sets[level_set].shifted(shift);
        try
        {
          examine(moved, copy);
        }
        catch (const std::exception &) // A caller's function need not hold outside the box.
        {
          copy.is_finite = false;
        }
        if (!copy.is_finite || copy.sign)
          return copy;

        // A periodic level set, or one whose images the caller has written out, is there already.
        const auto same = std::find_if(
          in_doubt.begin(), in_doubt.end(),
          [&](const Copy *other) { return are_same_values(other->fingerprint, copy.fingerprint); });
        if (same != in_doubt.end())
          copy.number = (*same)->number;
        else if (place != Index3{})
        {
          copy.number = length(shape.level_sets);
          shape.level_sets.push_back(moved);
        }
        in_doubt.push_back(&copy);
        return copy;
      }

      void examine(const LevelSet &level_set, Copy &copy) const
      {
        std::vector<double> values;
        level_set.at(points, values);
        copy.is_finite = std::all_of(values.begin(), values.end(),
                                     [](const double value) { return std::isfinite(value); });
        constexpr Index most_kept = 144;
        for (Index i = 0; i < length(values); i += ceil_div(length(values), most_kept) | 1)
          copy.fingerprint.push_back(values[i]);
        const bool is_negative = values[0] < 0;
        const Logic other_sign = is_negative ? !Logic::negative(0) : Logic::negative(0);
        if (copy.is_finite && !search_box(grid, {level_set}, other_sign).is_possible)
          copy.sign = is_negative;
      }

      /// That of a condition on the given level sets. It is empty if one of them has no values
      /// there.
      Logic image_of(const Logic &logic, const Index3 &place)
      {
        bool is_finite = true;
        Logic image = logic.given(
          [&](const Index i)
          {
            is_finite = is_finite && copy_of(i, place).is_finite;
            return copy_of(i, place).sign;
          });
        image.for_each_level_set([&](Index &i) { i = copy_of(i, place).number; });
        return is_finite ? image : Logic();
      }

      /// Whether the step between two places leaves all level sets of a condition as they are.
      bool is_symmetry(const Logic &logic, const Index3 &a, const Index3 &b)
      {
        return std::all_of(logic.nodes().begin(), logic.nodes().end(),
                           [&](const Logic::Node &node)
                           {
                             return node.operation != Logic::Operation::negative ||
                                    are_same_values(copy_of(node.first, a).fingerprint,
                                                    copy_of(node.first, b).fingerprint);
                           });
      }

      Finding find(const Logic &logic) const { return search_box(grid, shape.level_sets, logic); }

      /// What a walk from copy to copy of the box has met.
      struct Walk
      {
        std::vector<Logic> images; ///< The distinct ones, with that in the box first.
        Index reach = 0;           ///< In periods along the periodic axes.
      };

      /**
       * Follows a condition until it ends or repeats itself, or else to endless_periods. Unless it
       * `leaves_walls`, it keeps to the periodic axes.
       */
      Walk follow(const Logic &logic, const bool leaves_walls)
      {
        Walk walk{{image_of(logic, {})}};
        std::vector<Index3> pending = {{}}, entered = pending;
        std::set<Index3> tried = {{}};
        const auto enter = [&](const Index3 &place)
        {
          if (!tried.insert(place).second ||
              std::any_of(entered.begin(), entered.end(),
                          [&](const Index3 &other) { return is_symmetry(logic, place, other); }))
            return false;
          const Logic image = image_of(logic, place);
          const bool is_new = std::count(walk.images.begin(), walk.images.end(), image) == 0;
          if (is_new ? !find(image).is_possible
                     : leaves_walls || !find(image & !walk.images[0]).point)
            return false;
          if (is_new)
            walk.images.push_back(image);
          return true;
        };
        while (!pending.empty() && walk.reach < endless_periods)
        {
          const Index3 from = pending.back();
          pending.pop_back();
          for (int face = 0; face < 2 * grid.dim; ++face)
          {
            const int d = face / 2;
            const Index3 place = with(from, d, from[d] + face % 2 * 2 - 1);
            if (!(grid.periodic[d] || leaves_walls) || std::abs(place[d]) > endless_periods ||
                !enter(place))
              continue;
            pending.push_back(entered.emplace_back(place));
            walk.reach = std::max(walk.reach, grid.periodic[d] ? std::abs(place[d]) : 0);
          }
        }
        return walk;
      }

      /// Those of the other copies of the box, or nothing if the condition has no end.
      std::optional<std::vector<Logic>> images_of(const Logic &logic)
      {
        Walk walk = follow(logic, false);

        // A slanted layer runs into a wall at last, but that is no end of its own.
        if (walk.reach == endless_periods ||
            (walk.reach > 1 && follow(logic, true).reach == endless_periods))
          return std::nullopt;
        walk.images.erase(walk.images.begin());
        return std::move(walk.images);
      }

      /// Refuses the shape if a part of it, or a hole in it, has images that would change it.
      void check_parts(const Logic &part)
      {
        for (const bool is_hole : {false, true})
          if (const std::optional<std::vector<Logic>> images = images_of(is_hole ? !part : part))
          {
            const Logic whole = image_of(shape.logic, {});
            for (const Logic &image : *images)
              if (const std::optional<Position> x = find(image & (is_hole ? whole : !whole)).point)
                throw InvalidInput(text(
                  shape.name, " has no end along a periodic axis, so it would stay as it is, but ",
                  is_hole ? "a hole in it" : "a part of it",
                  " leaves the box, and would come back at ", point_text(*x, grid.dim),
                  ". Write out that copy too. Or cut the shape off at the periodic walls, to keep "
                  "only what is in the box."));
            return;
          }
        for (const Logic::Operation operation : {Logic::Operation::both, Logic::Operation::either})
          if (const std::vector<Logic> operands = part.operands(operation); operands.size() > 1)
            for (const Logic &operand : operands)
              check_parts(operand);
      }

      /// Each would be read in every cell.
      void drop_unused_level_sets()
      {
        std::map<Index, Index> places;
        std::vector<LevelSet> used;
        shape.logic.for_each_level_set(
          [&](Index &i)
          {
            const auto [place, is_new] = places.emplace(i, length(used));
            if (is_new)
              used.push_back(shape.level_sets[i]);
            i = place->second;
          });
        shape.level_sets = std::move(used);
      }

      const Grid &grid;
      ImplicitShape shape; ///< The level sets of the images follow the given ones.
      const std::vector<Position> points;
      std::map<std::pair<Index, Index3>, Copy> copies;
      std::vector<const Copy *> in_doubt; ///< Those without one sign.
    };

    /// Each ball with its images, wherever it lies. Nothing if one is so large that it has no end.
    std::optional<std::vector<Ball>> wrapped_balls(std::vector<Ball> balls, const Grid &grid)
    {
      for (int d = 0; d < grid.dim; ++d)
      {
        if (!grid.periodic[d])
          continue;
        const double period = grid.extent(d);
        for (Ball ball : std::exchange(balls, {}))
        {
          if (2 * ball.radius > (endless_periods - 1) * period)
            return std::nullopt;
          const double given = ball.centre[d],
                       first = std::ceil((grid.edges[d].front() - given - ball.radius) / period);
          for (Index k = 0; k <= endless_periods; ++k)
            if (ball.centre[d] = given + (first + k) * period;
                ball.centre[d] - ball.radius <= grid.edges[d].back())
              balls.push_back(ball);
        }
      }
      return balls;
    }
  } // namespace

  ImplicitShape with_periodic_images(ImplicitShape shape, const Grid &grid)
  {
    if (shape.is_wrapped || grid.periodic == std::array<bool, 3>{})
      return shape;
    std::optional<std::vector<Ball>> balls = balls_of(shape, grid.dim);
    if (balls)
      balls = wrapped_balls(*std::move(balls), grid);
    shape = balls ? balls_shape(shape.name, *std::move(balls))
                  : ShapeImages(grid, std::move(shape)).wrap();
    shape.is_wrapped = true;
    return shape;
  }
} // namespace SchwarzMG::internal
