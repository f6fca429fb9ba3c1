#include "cut/round/trapezoid.h"

#include "cut/round/tiles.h"
#include "kernels/dense/rules.h"

namespace SchwarzMG::internal
{
  namespace
  {
    struct TrapezoidThresholds
    {
      /// Of an arc's half angle: just over that of a quarter of a circle.
      static constexpr double largest_sine = 0.72;

      /// A fold that is left after them has less area than round-off.
      static constexpr int most_halvings = 12;

      /// The error of a product has this many digits, or this many more than the degree.
      static constexpr int least_digits = 10;
      static constexpr int extra_digits = 5;
      static constexpr int most_digits = 13;
    };

    /// sin(z) / z and (1 - cos z) / z² by their series, which keep the digits of a flat arc.
    std::pair<double, double> sine_and_versine(const double z)
    {
      constexpr int n_terms = 9;
      const double square = z * z;
      double sine = 1, versine = 1;
#pragma GCC unroll 9
      for (int k = n_terms - 1; k > 0; --k)
      {
        sine = 1 - square * (1. / (2 * k * (2 * k + 1))) * sine;
        versine = 1 - square * (1. / ((2 * k + 1) * (2 * k + 2))) * versine;
      }
      return {sine, versine / 2};
    }

    /// For a line that turns by twice this angle.
    int n_points_for(const double angle, const int degree)
    {
      // Each point gains the square of the size of the ellipse through the chart's poles.
      using Limits = TrapezoidThresholds;
      const int digits =
        std::clamp(degree + Limits::extra_digits, Limits::least_digits, Limits::most_digits);
      const double orders =
        angle > 0 ? digits * M_LN10 / std::log((2 + std::sqrt(4 + angle * angle)) / angle) : 0;
      return degree + std::max(1, static_cast<int>(std::ceil((orders - 1) / 2)));
    }
  } // namespace

  struct Trapezoid::Line
  {
    using Vector = std::array<double, 2>;
    std::array<Vector, 2> ends, speeds;

    /// The area that it sweeps per step in t, at one of its ends.
    double sweep(const int side) const
    {
      return speeds[side][0] * (ends[1][1] - ends[0][1]) -
             speeds[side][1] * (ends[1][0] - ends[0][0]);
    }
  };

  auto Trapezoid::line_at(const double t) const -> Line
  {
    Line line;
    for (int side = 0; side < 2; ++side)
    {
      // The steps along half the chord, and across it.
      const auto [start, end, angle] = arcs[side];
      double along = t, across = 0, speed_along = 1, speed_across = 0;
      if (angle != 0)
      {
        const auto [sine, versine] = sine_and_versine(angle * t);
        const auto [end_sine, end_versine] = sine_and_versine(angle);
        const double scale = 1 / end_sine;
        along = scale * t * sine;
        across = scale * angle * (end_versine - t * t * versine);
        speed_along = scale * (1 - angle * angle * t * t * versine);
        speed_across = -angle * along;
      }
      const double u = (range.upper - range.lower) / 2, v = (end - start) / 2;
      line.ends[side] = {range.lower + u + along * u - across * v,
                         start + v + along * v + across * u};
      line.speeds[side] = {speed_along * u - speed_across * v, speed_along * v + speed_across * u};
    }
    return line;
  }

  bool Trapezoid::is_folded() const
  {
    constexpr double round_off = 1e-15;
    for (const double t : gauss_rule(n_along).points)
      if (const Line line = line_at(t); std::min(line.sweep(0), line.sweep(1)) < -round_off)
        return true;
    return false;
  }

  void Trapezoid::halve(const Tile &tile, const Chart &chart, const int degree,
                        const Interval &range, const int halvings_left,
                        std::vector<Trapezoid> &result)
  {
    Trapezoid whole;
    whole.range = range;
    double largest = 0;
    for (int side = 0; side < 2; ++side)
    {
      const double start = tile.height(side, range.lower), end = tile.height(side, range.upper),
                   sine = tile.arcs[side].a * std::sqrt(std::pow(range.upper - range.lower, 2) +
                                                        std::pow(end - start, 2));
      whole.arcs[side] = {start, end, std::asin(std::clamp(sine, -1., 1.))};
      largest = std::max(largest, std::abs(sine));
    }
    whole.choose_points(chart, degree);
    if (halvings_left == 0 || largest == 0 ||
        (largest < TrapezoidThresholds::largest_sine && !whole.is_folded()))
      return result.push_back(whole);
    const double middle = (range.lower + range.upper) / 2;
    halve(tile, chart, degree, {range.lower, middle}, halvings_left - 1, result);
    halve(tile, chart, degree, {middle, range.upper}, halvings_left - 1, result);
  }

  void Trapezoid::divide(const Tile &tile, const Chart &chart, const int degree,
                         std::vector<Trapezoid> &result)
  {
    halve(tile, chart, degree, tile.range, TrapezoidThresholds::most_halvings, result);
  }

  void Trapezoid::choose_points(const Chart &chart, const int degree)
  {
    const double bend = std::abs(chart.curvature) / 2, width = range.upper - range.lower;
    double along = 0;
    for (const auto &[start, end, angle] : arcs)
      along = std::max(along, angle * angle +
                                bend * bend * (width * width + (end - start) * (end - start)));
    const double bulges = width * (std::abs(arcs[0].angle) + std::abs(arcs[1].angle)) / 4;
    n_along = n_points_for(std::sqrt(along), degree);
    n_across = n_points_for(
      bend * (std::max(arcs[1].start - arcs[0].start, arcs[1].end - arcs[0].end) + bulges), degree);
  }

  double Trapezoid::area() const
  {
    const double width = range.upper - range.lower;
    double sum = width * ((arcs[1].start - arcs[0].start) + (arcs[1].end - arcs[0].end)) / 2;
    for (int side = 0; side < 2; ++side)
      if (const auto [start, end, angle] = arcs[side]; angle != 0)
      {
        // The segment between the arc and its chord. A flat one is a parabola's.
        constexpr double flat = 1e-3;
        const double share = std::abs(angle) < flat
                               ? angle * (2. / 3 + 4. / 45 * angle * angle)
                               : (angle - std::sin(2 * angle) / 2) / std::pow(std::sin(angle), 2);
        sum += (2 * side - 1) * share * (width * width + (end - start) * (end - start)) / 4;
      }
    return sum;
  }

  void Trapezoid::add_points(const Chart &chart, const double sign, SurfaceRule &rule,
                             const std::optional<int> n_points) const
  {
    const Rule &along = gauss_rule(n_points.value_or(n_along)),
               &across = gauss_rule(n_points.value_or(n_across));
    const Position &scales = chart.scales;
    const Position shrink = {1 / scales[0], 1 / scales[1], 1 / scales[2]},
                   of_area = {sign * shrink[1] * shrink[2], sign * shrink[0] * shrink[2],
                              sign * shrink[0] * shrink[1]};
    const Index first = rule.size(), count = length(along.points) * length(across.points);
    rule.points.resize(first + count);
    rule.areas.resize(first + count);
    Position *point = &rule.points[first], *area = &rule.areas[first];

    // A face of the cell keeps its coordinate to the bit.
    const Position origin = chart.to_cell(chart.origin);
    for (Index i = 0; i < length(along.points); ++i)
    {
      const Line line = line_at(along.points[i]);
      const double below = line.sweep(0), above = line.sweep(1);
      for (Index j = 0; j < length(across.points); ++j, ++point, ++area)
      {
        // Round-off may leave a strip no area, but each point needs a normal.
        constexpr double least_weight = 1e-40;
        const double s = (1 + across.points[j]) / 2;
        const auto [step, factor] =
          chart.step_to(line.ends[0][0] + s * (line.ends[1][0] - line.ends[0][0]),
                        line.ends[0][1] + s * (line.ends[1][1] - line.ends[0][1]));
        const double weight = std::max(along.weights[i] * across.weights[j] / 2 * factor * factor *
                                         (below + s * (above - below)),
                                       least_weight);
        for (int d = 0; d < 3; ++d)
        {
          (*point)[d] = origin[d] + step[d] * shrink[d];
          (*area)[d] = weight * of_area[d] * (chart.normal[d] + chart.curvature * step[d]);
        }
      }
    }
  }
} // namespace SchwarzMG::internal
