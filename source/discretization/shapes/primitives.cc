#include "discretization/shapes/primitives.h"

#include "base/text.h"

namespace SchwarzMG::internal
{
  namespace
  {
    bool is_finite_point(const Position &x)
    {
      return std::isfinite(x[0]) && std::isfinite(x[1]) && std::isfinite(x[2]);
    }

    /// It keeps the first of those that agree to round-off.
    void drop_repeated_balls(std::vector<Ball> &balls)
    {
      // No lattice has many balls in a plane across this direction.
      constexpr Position skew = {1, 0.7548776662466927, 0.5698402909980532};
      constexpr double round_off = 1e-13;
      std::vector<std::pair<double, Index>> order;
      double size = 0;
      for (const Ball &ball : balls)
      {
        order.emplace_back(dot(skew, ball.centre), order.size());
        size = std::max(size, norm(ball.centre));
      }
      std::sort(order.begin(), order.end());
      const double tolerance = round_off * size;
      for (auto a = order.begin(); a != order.end(); ++a)
        for (auto b = a + 1; balls[a->second].radius > 0 && b != order.end() &&
                             b->first - a->first <= 2 * tolerance;
             ++b)
          if (const Ball &first = balls[a->second], &second = balls[b->second];
              norm(moved(first.centre, -1, second.centre)) +
                std::abs(first.radius - second.radius) <=
              tolerance)
            balls[b->second].radius = 0;
      balls.erase(std::remove_if(balls.begin(), balls.end(),
                                 [](const Ball &ball) { return ball.radius == 0; }),
                  balls.end());
    }

    /// Joins a level set to an intersection.
    void bound_by(const Quadric &level_set, ImplicitShape &shape)
    {
      const Logic inside = Logic::negative(length(shape.level_sets));
      shape.logic = shape.level_sets.empty() ? inside : std::move(shape.logic) & inside;
      shape.level_sets.emplace_back(level_set);
    }
  } // namespace

  ImplicitShape balls_shape(std::string name, std::vector<Ball> balls)
  {
    for (Index b = 0; b < length(balls); ++b)
      if (const auto &[centre, radius] = balls[b];
          !is_finite_point(centre) || !std::isfinite(radius * radius) || radius < 0)
        throw InvalidInput(text(name, " has a ball of radius ", radius, " at ",
                                point_text(centre, 3), ", which is number ", b + 1,
                                ". All must be finite, and the radius not negative."));
    drop_repeated_balls(balls);
    ImplicitShape shape{std::move(name), {}, Logic::any_negative(length(balls))};
    shape.level_sets.reserve(balls.size());
    for (const auto &[centre, radius] : balls)
      shape.level_sets.emplace_back(Quadric{centre, -radius * radius, {}, {1, 1, 1}});
    return shape;
  }

  std::optional<std::vector<Ball>> balls_of(const ImplicitShape &shape, const int dim)
  {
    std::vector<Ball> balls;
    for (const Logic::Node &node : shape.logic.nodes())
    {
      if (node.operation == Logic::Operation::either)
        continue;
      const Quadric *given = node.operation == Logic::Operation::negative
                               ? shape.level_sets[node.first].quadric()
                               : nullptr;
      if (given == nullptr)
        return std::nullopt;
      const Quadric f = dim == 3 ? *given : given->on_plane(2, 0);
      const double a = f.squares[0];
      if (a <= 0 || f.products != Position{} || f.squares != Position{a, a, dim == 3 ? a : 0})
        return std::nullopt;
      const Position centre = moved(f.origin, -0.5 / a, f.slopes);
      balls.push_back({centre, std::sqrt(std::max(-f(centre) / a, 0.))});
    }
    return balls;
  }

  IntervalBox extent_of(const std::vector<Ball> &balls)
  {
    IntervalBox box;
    box.fill({HUGE_VAL, -HUGE_VAL});
    for (const auto &[centre, radius] : balls)
      for (int d = 0; d < 3 && radius > 0; ++d)
        box[d] = {std::min(box[d].lower, centre[d] - radius),
                  std::max(box[d].upper, centre[d] + radius)};
    return box;
  }

  ImplicitShape box_shape(std::string name, const Position &lower, const Position &upper,
                          const int dim)
  {
    ImplicitShape shape{std::move(name), {}, Logic::constant(true)};
    for (int face = 0; face < 2 * dim; ++face)
    {
      const int d = face / 2;
      if (!(lower[d] < upper[d]))
        throw InvalidInput(text(shape.name, " has a box from ", point_text(lower, dim), " to ",
                                point_text(upper, dim),
                                ". The second corner must lie above the first on each axis."));
      Quadric plane;
      plane.origin[d] = face % 2 == 0 ? lower[d] : upper[d];
      plane.slopes[d] = face % 2 * 2 - 1;
      if (std::isfinite(plane.origin[d]))
        bound_by(plane, shape);
    }
    return shape;
  }

  ImplicitShape cylinder_shape(std::string name, const Position &start, const Position &end,
                               const double radius)
  {
    const Position span = moved(end, -1, start), axis = moved({}, 1 / norm(span), span);
    if (!is_finite_point(axis) || !std::isfinite(radius * radius) || radius <= 0)
      throw InvalidInput(text(name, " has a cylinder of radius ", radius, " from ",
                              point_text(start, 3), " to ", point_text(end, 3),
                              ". It needs two different, finite ends and a positive radius."));
    Quadric mantle{moved(start, 0.5, span), -radius * radius};
    for (int d = 0; d < 3; ++d)
    {
      const double a = axis[(d + 1) % 3], b = axis[(d + 2) % 3];
      mantle.squares[d] = a * a + b * b;
      mantle.products[d] = -2 * a * b;
    }
    ImplicitShape shape{std::move(name), {}, {}};
    for (const Quadric &level_set :
         {mantle, Quadric{start, 0, moved({}, -1, axis)}, Quadric{end, 0, axis}})
      bound_by(level_set, shape);
    return shape;
  }
} // namespace SchwarzMG::internal
