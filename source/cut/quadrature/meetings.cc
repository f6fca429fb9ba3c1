#include "cut/quadrature/meetings.h"

#include "cut/shapes/polynomial_fit.h"

#include <cmath>

namespace SchwarzMG::internal
{
  namespace
  {
    /// For level sets that vary by about 1 over the cell.
    struct MeetingThresholds
    {
      /// The points per direction that are tried. The first serve planes and small boxes.
      static constexpr std::array<Index, 2> n_points = {6, 15};

      /// An edge that is misplaced by this share of the box costs an area that share.
      static constexpr double accuracy = 1e-9;

      /// The round-off of g. Surfaces that are closer throughout are one, and have no edge.
      static constexpr double noise = 1e-14;
      static constexpr double coincident = 1e-11;

      /// Round-off opens a gap of up to this size where a surface touches the box. An edge may lie
      /// in it.
      static constexpr double touching = 1e-5;

      /// A narrower gap between two surfaces is closed.
      static constexpr double pinched = 1e-10;

      static constexpr int most_newton_steps = 12;
    };

    /// The root of a monotone polynomial, which may lie outside [-1, 1].
    std::optional<double> continued_root(const LinePolynomial &f)
    {
      constexpr double last_step = 1e-10; // The error after it is round-off.
      double t = 0;
      for (int step = 0; step < MeetingThresholds::most_newton_steps; ++step)
      {
        const auto [value, slope] = f.with_slope(t);
        if (!(slope * f.coefficients[1] > 0))
          break;
        t -= value / slope;
        if (std::abs(value / slope) < last_step * (1 + std::abs(t)))
          return t;
      }
      return std::nullopt;
    }

    std::optional<PolynomialFit> fit_meeting(const Polynomial &f, const Polynomial &g, const int d,
                                             const Index n_points)
    {
      Index3 shape;
      for (int e = 0; e < 3; ++e)
        shape[e] = e != d && (f.depends_on(e) || g.depends_on(e)) ? n_points : 1;
      std::vector<double> values;
      const int outer = d == 2 ? 1 : 2, inner = 3 - d - outer;
      for (const double a : chebyshev_points(shape[outer]))
      {
        const Polynomial f_slice = f.at(outer, a), g_slice = g.at(outer, a);
        Position x = {};
        for (const double b : chebyshev_points(shape[inner]))
        {
          x[inner] = b;
          const std::optional<double> height = continued_root(f_slice.along(d, x));
          if (!height)
            return std::nullopt;
          values.push_back(g_slice.along(d, x)(*height));
        }
      }
      return fit_polynomial(
        shape, std::move(values),
        std::max(MeetingThresholds::noise, MeetingThresholds::accuracy / 1000 * g.variation()));
    }

    /// Newton's method for f = g = 0. It keeps the start if it strays.
    double polished(const Polynomial &f, const Polynomial &g, const int d, const int across,
                    const double start)
    {
      constexpr double farthest = 1e-2;
      constexpr int n_steps = 3;
      Position x = {};
      x[across] = start;
      x[d] = continued_root(f.along(d, x)).value_or(0);
      for (int step = 0; step < n_steps; ++step)
      {
        const Position df = f.gradient(x), dg = g.gradient(x);
        const double a = f(x), b = g(x), determinant = df[across] * dg[d] - df[d] * dg[across];
        x[across] -= (a * dg[d] - b * df[d]) / determinant;
        x[d] -= (b * df[across] - a * dg[across]) / determinant;
      }
      return std::abs(x[across] - start) < farthest ? x[across] : start;
    }
  } // namespace

  std::optional<Polynomial> meeting(const Polynomial &f, const Polynomial &g, const int d)
  {
    for (const Index n_points : MeetingThresholds::n_points)
    {
      std::optional<PolynomialFit> fit = fit_meeting(f, g, d, n_points);
      if (!fit)
        break;
      if (fit->polynomial.magnitude() < MeetingThresholds::coincident)
        return Polynomial(1);
      if (const Interval range = fit->polynomial.range();
          std::max(range.lower, -range.upper) > 10 * fit->error)
        return Polynomial(1);
      if (fit->error <= MeetingThresholds::accuracy * g.variation())
        return std::move(fit->polynomial);
    }
    return std::nullopt;
  }

  std::vector<double> crossings(const Polynomial &f, const Polynomial &g, const int d,
                                const int across)
  {
    // Between the places where f enters and leaves the box, it is a graph.
    std::vector<double> ends = {-1, 1}, result;
    for (const double side : {-1., 1.})
    {
      const LinePolynomial::Roots roots = f.at(d, side).along(across, {}).roots();
      ends.insert(ends.end(), roots.places.begin(), roots.places.begin() + roots.size);
    }
    std::sort(ends.begin(), ends.end());
    for (Index i = 0; i + 1 < length(ends); ++i)
    {
      const Interval part = {ends[i], ends[i + 1]};
      const double middle = (part.lower + part.upper) / 2, half = (part.upper - part.lower) / 2;
      if (half < MeetingThresholds::touching)
        result.push_back(middle);
      const auto is_crossed = [&](const double t)
      {
        Position x = {};
        x[across] = middle + t * half;
        return f.along(d, x).roots().size == 1;
      };
      if (!is_crossed(0) && !is_crossed(0.37)) // It may touch the box on one of these lines.
        continue;
      const Polynomial f_part = f.on(across, part), g_part = g.on(across, part);
      const std::optional<PolynomialFit> fit = fit_meeting(
        f_part, g_part, d, MeetingThresholds::n_points[f.is_linear() && g.is_linear() ? 0 : 1]);
      if (!fit || fit->polynomial.magnitude() <
                    MeetingThresholds::coincident * g_part.variation() + MeetingThresholds::noise)
        continue;
      const LinePolynomial::Roots roots = fit->polynomial.along(across, {}).roots();
      for (Index r = 0; r < roots.size; ++r)
        result.push_back(middle + half * polished(f_part, g_part, d, across, roots.places[r]));

      // Where the surfaces only touch, what lies between them is pinched off.
      const LinePolynomial::Roots turns =
        fit->polynomial.derivative(across).along(across, {}).roots();
      for (Index r = 0; r < turns.size; ++r)
        if (std::abs(fit->polynomial.along(across, {})(turns.places[r])) <
            MeetingThresholds::pinched)
          result.push_back(middle + half * turns.places[r]);
    }
    return result;
  }

  std::optional<Interval> range_on_surface(const Polynomial &f, const Polynomial &g, const int d)
  {
    const std::optional<PolynomialFit> fit = fit_meeting(f, g, d, MeetingThresholds::n_points[0]);
    if (!fit)
      return std::nullopt;
    const Interval range = fit->polynomial.range();
    return Interval{range.lower - fit->error, range.upper + fit->error};
  }
} // namespace SchwarzMG::internal
