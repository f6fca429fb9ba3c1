#include "cut/round/spheres.h"

namespace SchwarzMG::internal
{
  namespace
  {
    /// For level sets that vary by about 1 over the cell.
    struct SphereThresholds
    {
      /// The round-off of a fit. A level set that is this close to a sphere is one.
      static constexpr double noise = 2e-12;

      /// Of a cell's edges. The thresholds of the tiles are lengths, and assume about a cube.
      static constexpr double most_aspect = 40;
    };

    /// The factors of x², y² and z², of x, y and z, and the constant.
    struct LowTerms
    {
      Position squares = {}, slopes = {};
      double constant = 0;
    };

    std::optional<LowTerms> low_terms_of(const Polynomial &f)
    {
      const Index3 &shape = f.shape();
      if (std::max({shape[0], shape[1], shape[2]}) > 3)
        return std::nullopt;
      LowTerms result;
      double others = f.variation();
      result.constant = f.coefficients()[0];
      for (int d = 0; d < 3; ++d)
        for (Index power = 1; power < shape[d]; ++power)
          others -= std::abs((power == 1 ? result.slopes : result.squares)[d] =
                               f.coefficients()[power * dense_strides(shape)[d]]);
      return others < SphereThresholds::noise ? std::optional(result) : std::nullopt;
    }
  } // namespace

  std::array<double, 2> Sphere::roots(const Position &y, const Position &direction,
                                      const std::optional<double> value) const
  {
    const double square = a * dot(direction, direction), slope = dot(gradient(y), direction),
                 constant = value.value_or((*this)(y)),
                 discriminant = slope * slope - 4 * square * constant;
    if (discriminant < 0)
      return {HUGE_VAL, HUGE_VAL};
    const double half = -(slope + std::copysign(std::sqrt(discriminant), slope)) / 2;
    return {half == 0 ? HUGE_VAL : constant / half, square == 0 ? HUGE_VAL : half / square};
  }

  std::optional<Spheres> Spheres::of(const std::vector<Polynomial> &level_sets, const Axes &axes)
  {
    std::vector<LowTerms> all_terms;
    all_terms.reserve(level_sets.size());
    Position sharpest = {};
    for (const Polynomial &f : level_sets)
    {
      const std::optional<LowTerms> terms = low_terms_of(f);
      if (!terms)
        return std::nullopt;
      all_terms.push_back(*terms);
      sharpest = norm(terms->squares) > norm(sharpest) ? terms->squares : sharpest;
    }

    Spheres result;
    int longest = 0;
    for (int d = 1; d < 3; ++d)
      longest = std::abs(sharpest[d]) > std::abs(sharpest[longest]) ? d : longest;
    for (int d = 0; d < 3 && !level_sets.empty(); ++d)
    {
      const double square = !axes[d] ? 1 : sharpest[d] == 0 ? 0 : sharpest[d] / sharpest[longest];
      if (square * std::pow(SphereThresholds::most_aspect, 2) < 1)
        return std::nullopt;
      result.scales[d] = std::sqrt(square);
    }
    result.list.reserve(all_terms.size());
    for (const auto &[squares, slopes, constant] : all_terms)
    {
      Sphere &sphere = result.list.emplace_back(Sphere{squares[longest], {}, constant});
      for (int d = 0; d < 3; ++d)
      {
        sphere.b[d] = slopes[d] / result.scales[d];
        if (axes[d] && std::abs(squares[d] - sphere.a * result.scales[d] * result.scales[d]) >
                         SphereThresholds::noise)
          return std::nullopt;
      }
    }
    return result;
  }

  std::vector<Chart> Chart::of(const Sphere &sphere, const Position &scales)
  {
    if (!(sphere.squared_slope() > 0))
      return {};

    // These directions have no symmetry of the cell, so that no edge runs along a coordinate.
    constexpr Position any = {0.48, 0.6, 0.64}, other = {0.8, -0.36, 0.48};
    const double slope = std::sqrt(sphere.squared_slope()), at_centre = norm(sphere.b);
    Chart near;
    near.normal = at_centre > 0 ? moved({}, 1 / at_centre, sphere.b) : any;
    near.origin = moved({}, -2 * sphere.c / (at_centre + slope), near.normal);
    near.curvature = 2 * sphere.a / slope;
    near.scales = scales;
    const Position across =
      cross(near.normal, std::abs(dot(near.normal, other)) < 0.9 ? other : any);
    near.tangents[0] = moved({}, 1 / norm(across), across);
    near.tangents[1] = cross(near.normal, near.tangents[0]);

    // The height of the cell's lowest corner above the equator, in radii.
    double lowest = 1 - near.curvature * dot(near.normal, near.origin);
    for (int d = 0; d < 3; ++d)
      lowest -= std::abs(near.curvature * near.normal[d]) * scales[d];
    if (lowest > 0)
      return {near};
    Chart far = near;
    far.origin = moved(near.origin, -2 / near.curvature, near.normal);
    far.normal = moved({}, -1, near.normal);
    return {near, far};
  }

  Chart Chart::of_face(const int d, const double at, const Position &scales)
  {
    Chart chart = {{}, {}, {}, 0, scales};
    chart.origin[d] = at * scales[d];
    chart.tangents[0][d == 0 ? 1 : 0] = chart.tangents[1][d == 2 ? 1 : 2] = chart.normal[d] = 1;
    return chart;
  }

  std::array<double, 2> Chart::coordinates(const Position &y) const
  {
    const Position step = moved(y, -1, origin);
    const double factor = 1 + curvature * dot(step, normal) / 2;
    return {dot(step, tangents[0]) / factor, dot(step, tangents[1]) / factor};
  }

  Circle Chart::trace_of(const Sphere &other) const
  {
    const double value = other(origin);
    const Position gradient = other.gradient(origin);
    return {other.a + curvature * (curvature * value / 4 - dot(gradient, normal) / 2),
            dot(gradient, tangents[0]), dot(gradient, tangents[1]), value};
  }
} // namespace SchwarzMG::internal
