#include "discretization/shapes/cell_fits.h"

#include "base/text.h"
#include "discretization/shapes/hidden_sheets.h"
#include "discretization/shapes/shape_search.h"

#include <limits>

namespace SchwarzMG::internal
{
  namespace
  {
    struct FitLimits
    {
      /// Where no polynomial fits, as at the centre of a star, a sign is in doubt if the values on
      /// the finest points come this share of their range near 0.
      static constexpr double clearance = 0.1;

      /// The points per direction that are tried. The first serve planes and quadrics.
      static constexpr std::array<Index, 3> n_points = {5, 11, most_coefficients};

      /// The round-off of a formula, in units of that of its argument.
      static constexpr double roundings = 8;

      /// A fit whose coefficients are this much larger than its values only oscillates.
      static constexpr double most_oscillation = 1e3;

      /// Of a cell. A surface that may be misplaced by more draws a warning.
      static constexpr double tolerable_error = 1e-6;

      /// The shares of a cell's lines of nodes that make a sheet. Two grains of a packing that
      /// nearly touch must not pass for a channel.
      static constexpr double lines_of_wall = 0.5, lines_of_gap = 1;
    };

    Sign sign_of(const PolynomialFit &fit)
    {
      constexpr double safety = 4, round_off = 1e-14;
      const double margin = safety * fit.error - round_off;
      const Interval range = fit.polynomial.range();
      return range.lower >= margin   ? Sign(false)
             : range.upper < -margin ? Sign(true)
                                     : std::nullopt;
    }

    std::vector<Position> points_of_grid(const Coordinates &axes)
    {
      std::vector<Position> points;
      for_each_index(shape_of(axes),
                     [&](const Index3 &i) {
                       points.push_back({axes[0][i[0]], axes[1][i[1]], axes[2][i[2]]});
                     });
      return points;
    }

    Argument owner_of(const Films films)
    {
      return films == Films::thickened ? Argument::solids
             : films == Films::refused ? Argument::materials
                                       : Argument::patches;
    }

    /// The range of a f + b g at the corners, the middles of the edges and faces, and the centre.
    Interval range_of_sum(const double a, const Polynomial &f, const double b, const Polynomial &g)
    {
      Interval range = {HUGE_VAL, -HUGE_VAL};
      for_each_index({3, 3, 3},
                     [&](const Index3 &i)
                     {
                       const Position x = {i[0] - 1., i[1] - 1., i[2] - 1.};
                       const double sum = a * f(x) + b * g(x);
                       range = {std::min(range.lower, sum), std::max(range.upper, sum)};
                     });
      return range;
    }
  } // namespace

  CellFits::CellFits(const Grid &grid, const Index3 &cell, const std::vector<double> &nodes,
                     const Placing placing)
    : grid(grid), box{{{cell[0], cell[0] + 1}, {cell[1], cell[1] + 1}, {cell[2], cell[2] + 1}}},
      nodes(nodes), placing(placing)
  {
    for (int d = 0; d < grid.dim; ++d)
    {
      // An image of a shape is read a period away.
      const double remoteness =
        std::abs(grid.edges[d][cell[d]]) + (grid.periodic[d] ? grid.extent(d) : 0);
      noise = std::max(noise, FitLimits::roundings * std::numeric_limits<double>::epsilon() *
                                (2 + 2 * remoteness / grid.width(d, cell[d])));
    }
    snap = std::max(ShapeThresholds::thinnest, FitLimits::roundings * noise);
  }

  Logic CellFits::add(const ImplicitShape &body, Logic logic, const Films films, CellShape &shape)
  {
    Fits fits;
    logic.for_each_level_set(
      [&](const Index i)
      {
        if (fits.count(i) == 0)
          fits.emplace(i, fit(body.level_sets[i]));
      });
    refuse_hidden_sheets(body, logic, films, fits);
    for (const Index i : thin_parts(body, logic, films, fits))
      if (films == Films::thickened)
        fits.at(i).polynomial.raise(-2 * snap * logic.polarities().at(i));
      else if (films == Films::refused)
        throw InvalidInput(
          text(body.name, " has a film that is too thin to be told from round-off, in ", place(),
               ". Make it at least 1e-9 of a cell thick, and change its diffusivity so that it "
               "conducts or resists as much as before."),
          owner_of(films));
    for (auto &[i, fit] : fits)
      fit.polynomial = normalized(std::move(fit.polynomial), snap);
    refuse_specks(body, films, fits);
    logic = logic.given([&](const Index i) { return sign_of(fits.at(i)); });

    std::map<Index, Index> places;
    logic.for_each_level_set(
      [&](Index &i)
      {
        const auto [place, is_new] = places.emplace(i, shape.n_surfaces());
        if (is_new)
        {
          shape.add_surface(fits.at(i).polynomial);
          is_rough = is_rough || fits.at(i).error > FitLimits::tolerable_error;
        }
        i = place->second;
      });

    return logic;
  }

  bool CellFits::lines_wall(const LevelSet &level_set, const Polynomial &fitted, const int polarity,
                            const double least) const
  {
    for (int face = 0;
         face < 2 * grid.dim && (!level_set.is_nodal() || level_set.function()->knows_points());
         ++face)
    {
      const int d = face / 2, side = face % 2;
      if (grid.periodic[d] || box[d].begin != side * (grid.n_cells()[d] - 1) ||
          polarity * fitted({}) <= 0)
        continue;
      if (const double depth = fitted.at(d, 2 * side - 1).magnitude();
          depth > snap || depth < least)
        continue;
      // The fit has too much round-off to tell the sign.
      Coordinates across = points_in(grid, box, {-0.5, 0.5});
      across[d] = {wall_position(grid, face)};
      std::vector<double> values;
      level_set.at(points_of_grid(across), values);
      if (std::all_of(values.begin(), values.end(),
                      [polarity](const double value) { return polarity * value < 0; }))
        return true;
    }
    return false;
  }

  std::string CellFits::place() const
  {
    return "the cell around " +
           point_text(centre_of(grid, {box[0].begin, box[1].begin, box[2].begin}), grid.dim);
  }

  void CellFits::refuse_hidden_sheets(const ImplicitShape &body, const Logic &logic,
                                      const Films films, const Fits &fits) const
  {
    for (const auto &[i, fit] : fits)
    {
      if (!body.level_sets[i].is_nodal())
        continue;
      std::vector<double> values;
      (*body.level_sets[i].function())(points_in(grid, box, nodes, Inset::data), values);
      for (const int sign : {1, -1})
      {
        const bool is_gap = sign * logic.polarities().at(i) < 0;
        if ((placing == Placing::first || (films == Films::thickened && !is_gap)) &&
            hides_sheet(values, fit.polynomial, nodes, grid.dim,
                        is_gap ? FitLimits::lines_of_gap : FitLimits::lines_of_wall))
          throw InvalidInput(text(body.name, is_gap ? " has a gap" : " has a wall",
                                  " that is too thin for the nodes of its level set, in ", place(),
                                  is_gap ? ". It would be blocked." : ". It would have holes.",
                                  " Use more cells, or give each side of it a level set of its "
                                  "own, and join them with ",
                                  is_gap ? "|." : "&."),
                             owner_of(films));
        std::transform(values.begin(), values.end(), values.begin(), std::negate<>());
      }
    }
  }

  std::vector<Index> CellFits::thin_parts(const ImplicitShape &body, const Logic &logic,
                                          const Films films, const Fits &fits) const
  {
    const std::map<Index, int> polarities = logic.polarities();

    // Whether the body needs level set i where j has its say, as in a film but not in a union.
    const auto bounds = [&](const Index i, const Index j)
    {
      const auto with_i = [&](const bool holds)
      {
        return logic.given(
          [&](const Index k) {
            return k == i || k == j ? Sign((k == j || holds) == (polarities.at(k) > 0))
                                    : std::nullopt;
          });
      };
      return !(with_i(true) == with_i(false));
    };
    std::vector<Index> thin;
    for (const auto &[i, own] : polarities)
    {
      // It does no harm to thicken a solid. A material must not be refused without need, nor for a
      // surface that round-off has put inside a wall.
      const Polynomial &f = fits.at(i).polynomial;
      const double thinnest = 2 * snap * (films == Films::thickened ? 1 : norm(f.gradient({})));
      bool is_thin =
        lines_wall(body.level_sets[i], f, own, films == Films::thickened ? 0 : 2 * noise);
      for (const auto &[j, other] : polarities)
        if (const Polynomial &g = fits.at(j).polynomial;
            own * other != 0 && j != i && std::abs(own * f({}) + other * g({})) < 2 * snap)
        {
          // The sum is minus the thickness of what lies between the two surfaces.
          const Interval sum = range_of_sum(own, f, other, g);
          is_thin = is_thin || (sum.lower > -thinnest && sum.upper < -2 * noise && bounds(i, j));
        }
      if (is_thin)
        thin.push_back(i);
    }
    return thin;
  }

  void CellFits::refuse_specks(const ImplicitShape &body, const Films films, const Fits &fits) const
  {
    for (const auto &[i, fit] : fits)
    {
      const LevelSet &level_set = body.level_sets[i];
      const Sign sign =
        level_set.has_bounds() && level_set.function() != nullptr ? sign_of(fit) : std::nullopt;
      if (const std::optional<Position> x =
            sign ? find_other_sign(level_set, space_of(grid, box), *sign) : std::nullopt)
        throw InvalidInput(
          text(body.name, " has a speck or a layer at ", point_text(*x, grid.dim),
               " that its level set shows only on a scale far below that of a cell. "
               "Use more cells, or give it a comparison of its own, in which the distance from it "
               "stands alone."),
          owner_of(films));
    }
  }

  bool CellFits::is_finite(const LevelSet &level_set) const
  {
    if (!level_set.has_bounds() || std::isfinite(level_set.range(space_of(grid, box)).lower))
      return true;
    std::vector<double> values;
    level_set.at(points_of_grid(points_in(grid, box, chebyshev_points(most_coefficients))), values);
    return std::all_of(values.begin(), values.end(),
                       [](const double value) { return std::isfinite(value); });
  }

  PolynomialFit CellFits::fit(const LevelSet &level_set) const
  {
    if (level_set.function() != nullptr)
      return fit_function(*level_set.function());
    Polynomial exact = level_set.quadric()->on(space_of(grid, box));
    const double variation = exact.variation();
    if (variation == 0)
      return {Polynomial(exact({}) < 0 ? -1 : 1), 0};
    exact.scale(1 / variation);
    exact.trim(std::numeric_limits<double>::epsilon());
    return {std::move(exact), 0};
  }

  PolynomialFit CellFits::fit_function(const Sampler &level_set) const
  {
    std::optional<PolynomialFit> best;
    for (const Index n : FitLimits::n_points)
    {
      // Samples have no more in them than the solver's degree can use.
      const bool is_sampled = level_set.is_sampled();
      const Coordinates points =
        level_set.is_nodal()
          ? points_in(grid, box, nodes, Inset::data)
          : points_in(
              grid, box,
              chebyshev_points(
                is_sampled ? std::clamp<Index>(length(nodes), 3, FitLimits::n_points[1]) : n));
      std::vector<double> values;
      level_set(points, values);
      const auto [low, high] = std::minmax_element(values.begin(), values.end());
      const double size = std::max(-*low, *high);
      const double sign = *low > 0 ? 1 : -1;
      if (size == 0)
        return {Polynomial(1), 0};
      const double clearance = std::max(*low, -*high) / (*high - *low);
      for (double &value : values)
        value /= size;

      PolynomialFit found =
        level_set.is_nodal()
          ? PolynomialFit{interpolate_polynomial(shape_of(points), std::move(values), nodes, noise),
                          0}
          : fit_polynomial(shape_of(points), std::move(values), noise);
      found.error = is_sampled ? 0 : found.error;
      if (!best ||
          (found.error < best->error && found.polynomial.variation() < FitLimits::most_oscillation))
        best = std::move(found);
      if (best->error <= noise || sign_of(*best))
        break;
      if (n == most_coefficients && clearance > FitLimits::clearance)
        return {Polynomial(sign), 0};
    }
    const double variation = best->polynomial.variation();
    best->polynomial.scale(variation > 0 ? 1 / variation : 1);
    return {std::move(best->polynomial), best->error / std::max(variation, noise)};
  }

} // namespace SchwarzMG::internal
