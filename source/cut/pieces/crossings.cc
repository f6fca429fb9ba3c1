#include "cut/pieces/crossings.h"

#include "base/scramble.h"

namespace SchwarzMG::internal
{
  namespace
  {
    /// In a cell of width 2, for level sets that vary by 1 over it.
    struct CrossingThresholds
    {
      /// Two cells' level sets are one on a face if they differ by the round-off of their fits
      /// there, and by no more than this share of their size.
      static constexpr double trace_noise = 3e-12;
      static constexpr double same_trace = 1e-8;

      /// This far from where two surfaces touch, their gap is well above round-off.
      static constexpr double beside_touch = 1e-3;
    };

    /// g at a point of the surface of f. Where the two surfaces only touch, it is g beside that.
    double value_on_surface(const Polynomial &g, const Polynomial &f, const Position &x,
                            const int dim)
    {
      const double value = g(x);
      if (std::abs(value) > ShapeThresholds::coincident)
        return value;
      const Position normal = f.gradient(x), oblique = {0.73, -0.54, dim == 3 ? 0.41 : 0};
      const Position along = moved(oblique, -dot(oblique, normal) / dot(normal, normal), normal);
      const auto beside = [&](const double side)
      {
        Position y = moved(x, side * CrossingThresholds::beside_touch, along);
        for (int step = 0; step < 3; ++step)
          y = moved(y, -f(y) / dot(normal, normal), normal);
        return g(y);
      };
      const double before = beside(-1), after = beside(1);
      return before * after > std::pow(10 * ShapeThresholds::coincident, 2) ? after : value;
    }

    /// Whether one is a positive multiple of the other, at some points without any pattern.
    bool are_alike(const Polynomial &f, const Polynomial &g)
    {
      constexpr Index n_points = 12;
      std::array<std::array<double, 2>, n_points> values;
      std::array<double, 2> sizes = {};
      for (Index p = 0; p < n_points; ++p)
      {
        const Position x = {random_number(0, p), random_number(1, p), random_number(2, p)};
        values[p] = {f(x), g(x)};
        sizes = {sizes[0] + std::abs(values[p][0]), sizes[1] + std::abs(values[p][1])};
      }
      const double allowed = std::min(CrossingThresholds::trace_noise,
                                      CrossingThresholds::same_trace * sizes[0] / n_points);
      return std::all_of(values.begin(), values.end(),
                         [&](const std::array<double, 2> &pair) {
                           return std::abs(pair[0] - pair[1] * (sizes[0] / sizes[1])) <= allowed;
                         });
    }
  } // namespace

  int body_code(const CellShape &shape, const Signs signs)
  {
    const int solid = shape.solid_at(signs);
    return solid > 0 ? solid : most_bodies + shape.region_at(signs);
  }

  Crossing::Crossing(const CellShape &shape, const Index which, const Position &x,
                     const Position &normal, const int dim)
  {
    std::optional<Position> forward;
    for (Index i = 0; i < length(shape.level_sets); ++i)
    {
      const Polynomial &f = shape.level_sets[i];
      if (const double value =
            i == which ? 0. : value_on_surface(f, shape.level_sets[which], x, dim);
          std::abs(value) > ShapeThresholds::coincident)
      {
        start |= Signs(value < 0) << i;
        continue;
      }
      const Position gradient = i == which ? normal : f.gradient(x);
      if (!forward)
        forward = gradient;
      start |= Signs(dot(gradient, *forward) > 0) << i;
      coincident |= Signs(1) << i;
    }
  }

  bool Crossing::is_due_to(const CellShape &shape, const Index which) const
  {
    const auto has_changed = [&](const Index n_passed)
    {
      return shape.region_at(start ^ (coincident & ((Signs(1) << n_passed) - 1))) !=
             shape.region_at(start);
    };
    for (Index n_passed = 1; n_passed <= which && coincident != Signs(1) << which; ++n_passed)
      if (has_changed(n_passed))
        return false;
    return has_changed(which + 1) && has_changed(most_level_sets_in_cell);
  }

  FaceTraces::FaceTraces(const CellShape &lower, const CellShape &upper, const int d)
  {
    for (int side = 0; side < 2; ++side)
      for (const Polynomial &f : (side == 0 ? lower : upper).level_sets)
      {
        Polynomial trace = f.at(d, 1 - 2 * side);
        places[side].push_back(std::find_if(functions.begin(), functions.end(),
                                            [&](const Polynomial &other)
                                            { return are_alike(other, trace); }) -
                               functions.begin());
        if (places[side].back() == length(functions))
          functions.push_back(std::move(trace));
      }
  }

  Signs FaceTraces::signs_of(const int side, const Signs signs) const
  {
    Signs result = 0;
    for (Index i = 0; i < length(places[side]); ++i)
      result |= (signs >> places[side][i] & 1U) << i;
    return result;
  }
} // namespace SchwarzMG::internal
