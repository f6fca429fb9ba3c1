#include "cut/quadrature/implicit_rule.h"

#include "cut/quadrature/monotone_boxes.h"
#include "kernels/dense/rules.h"

#include <cmath>

namespace SchwarzMG::internal
{
  namespace
  {
    struct RuleThresholds
    {
      /// Of a box's half width. A shorter stretch between two roots is round-off.
      static constexpr double shortest = 1e-13;

      /// A line ends on the surface if its level set there is less than this share of that at its
      /// other end.
      static constexpr double grazing = 1e-12;

      /// The error that is allowed in a cell has this many digits, or this many more than the
      /// degree, up to those of double.
      static constexpr int least_digits = 10;
      static constexpr int extra_digits = 5;
      static constexpr int most_digits = 13;

      /// Below this share of the cell a surface is so flat that 3P/2 + 2 points gain nothing.
      static constexpr double small_share = 0.02;

      /// What a box without a good direction counts as.
      static constexpr double poorest_evenness = 0.3;
    };

    /// What the inner integrals have made of the polynomials that are integrated.
    class Integrand
    {
    public:
      explicit Integrand(const int degree) : degree(degree) {}

      /// That of the other directions, after the lines of a box have been integrated.
      Integrand beyond(const MonotoneBox &box) const
      {
        Integrand result = *this;
        result.share *= box.share();
        for (const Divider &divider : box.dividers.functions)
          if (divider.function.depends_on(box.direction))
          {
            result.has_moving_ends = true;
            result.is_curved = result.is_curved || !divider.function.is_linear();
          }

        // Gauss rules converge with the ellipse through the nearest singularity. That is the
        // turning point of a parabola with this ratio of slopes.
        const double square = std::pow(std::max(box.evenness, RuleThresholds::poorest_evenness), 2);
        if (square < 1)
          result.log_ellipse = std::min(log_ellipse, std::acosh((1 + square) / (1 - square)));
        return result;
      }

      /// For a stretch that stands for this share of the box.
      Index n_points(const double share_of_box) const
      {
        using Limits = RuleThresholds;
        if (!is_curved)
          return degree + (has_moving_ends ? 2 : 1);
        const double size = share * share_of_box;
        const int digits =
          std::clamp(degree + Limits::extra_digits, Limits::least_digits, Limits::most_digits);
        const double to_converge = (std::log(size) + digits * M_LN10) / (2 * log_ellipse);
        return std::max<Index>((size > Limits::small_share ? 3 * degree / 2 : degree) + 2,
                               degree / 2 + std::lround(to_converge));
      }

    private:
      int degree;
      bool has_moving_ends = false, is_curved = false;
      double log_ellipse = HUGE_VAL;
      double share = 1; ///< Of the box in the cell.
    };

    /// A function on lines through points of which many in a row share a coordinate.
    class Lines
    {
    public:
      Lines(const Polynomial &function, const int d) : function(function), d(d) {}

      LinePolynomial through(const std::vector<Position> &points, const Index p)
      {
        if (function.shape()[(d + 1) % 3] * function.shape()[(d + 2) % 3] < least_to_slice)
          return function.along(d, points[p]);
        if (fixed < 0 || points[p][fixed] != coordinate)
        {
          const int other = (d + 1) % 3;
          fixed = p + 1 < length(points) && points[p + 1][other] == points[p][other] ? other
                                                                                     : (d + 2) % 3;
          slice = function.at(fixed, coordinate = points[p][fixed]);
        }
        return slice.along(d, points[p]);
      }

    private:
      static constexpr Index least_to_slice = 16;

      const Polynomial &function;
      int d, fixed = -1;
      double coordinate = 0;
      Polynomial slice;
    };

    Position in_parent(const MonotoneBox &box, const Position &x)
    {
      return {box.centre[0] + box.half[0] * x[0], box.centre[1] + box.half[1] * x[1],
              box.centre[2] + box.half[2] * x[2]};
    }

    SectorRule integrate_boxes(Dividers dividers, const Axes &axes, const Labeling &label,
                               const Integrand &integrand);

    /// The rule across the lines of a box.
    SectorRule base_rule(MonotoneBox &box, Axes axes, const Integrand &integrand)
    {
      axes[box.direction] = false;
      if (axes == Axes{})
        return {{{{}}, {1.}}, {{{0, 1}, {}}}};
      return integrate_boxes(std::move(box.base), axes, {}, integrand.beyond(box));
    }

    /// Finds the parts of lines between two roots, and sorts them into sectors.
    class Stretches
    {
    public:
      Stretches(const MonotoneBox &box, const Labeling &label) : box(box), label(label)
      {
        for (const Divider &divider : box.dividers.functions)
          functions.emplace_back(divider.function, box.direction);
        lines.resize(functions.size());
      }

      /// Adds the points of the lines through one sector of the box's base.
      void add_sectors(const SectorRule &base, const Range sector, const Integrand &integrand,
                       SectorRule &rule)
      {
        groups.clear();
        stretches.clear();
        for (Index p = sector.begin; p < sector.end; ++p)
        {
          for (Index f = 0; f < length(lines); ++f)
            lines[f] = functions[f].through(base.points, p);
          split_line(p);
        }
        for (Index g = 0; g < length(groups); ++g)
          if (groups[g].is_wanted)
            add_sector(g, base, gauss_rule(integrand.n_points(box.share() * groups[g].longest / 2)),
                       rule);
      }

    private:
      /// The stretches with the same signs, of which each line has at most one.
      struct Group
      {
        Signs signs;
        bool is_wanted;
        Index latest_line = -1, count = 0;
        double longest = 0;
      };

      struct Stretch
      {
        Index line, group;
        Interval range;
      };

      void split_line(const Index line)
      {
        ends.assign({-1, 1});
        for (const double kink : box.dividers.kinks)
          ends.push_back(std::clamp(kink, -1., 1.));
        for (const LinePolynomial &f : lines)
        {
          const LinePolynomial::Roots roots = f.roots();
          for (Index r = 0; r < roots.size; ++r)
            ends.push_back(roots.places[r]);
        }
        std::sort(ends.begin(), ends.end());

        for (Index i = 0; i + 1 < length(ends); ++i)
        {
          const double width = ends[i + 1] - ends[i];
          if (width < RuleThresholds::shortest)
            continue;

          // Two values, since a function may touch 0 at one of them.
          Signs signs = box.dividers.signs;
          for (Index f = 0; f < length(lines); ++f)
            if (const std::optional<Index> &number = box.dividers.functions[f].number;
                number && lines[f](ends[i] + width / 3) + lines[f](ends[i + 1] - width / 3) < 0)
              signs.flip(*number);
          auto group = std::find_if(groups.begin(), groups.end(),
                                    [&](const Group &other)
                                    { return other.latest_line < line && other.signs == signs; });
          if (group == groups.end())
            group = groups.insert(group, {signs, !label.of || label.of(signs) >= 0});
          group->latest_line = line;
          group->longest = std::max(group->longest, width);
          ++group->count;
          if (group->is_wanted)
            stretches.push_back({line, group - groups.begin(), {ends[i], ends[i + 1]}});
        }
      }

      void add_sector(const Index group, const SectorRule &base, const Rule &gauss,
                      SectorRule &rule) const
      {
        const int d = box.direction;
        const Index n = length(gauss.points);
        Index p = rule.size();
        rule.sectors.push_back({{p, p + n * groups[group].count}, groups[group].signs});
        rule.points.resize(rule.sectors.back().points.end);
        rule.weights.resize(rule.points.size());
        for (const Stretch &stretch : stretches)
        {
          if (stretch.group != group)
            continue;
          const double half = (stretch.range.upper - stretch.range.lower) / 2,
                       weight = box.share() * base.weights[stretch.line] * half;
          const Position x = in_parent(box, base.points[stretch.line]);
          for (Index q = 0; q < n; ++q, ++p)
          {
            rule.points[p] = x;
            rule.points[p][d] =
              box.centre[d] + box.half[d] * (stretch.range.lower + half * (1 + gauss.points[q]));
            rule.weights[p] = weight * gauss.weights[q];
          }
        }
      }

      const MonotoneBox &box;
      const Labeling &label;
      std::vector<Lines> functions;
      std::vector<LinePolynomial> lines;
      std::vector<double> ends;
      std::vector<Group> groups;
      std::vector<Stretch> stretches;
    };

    SectorRule integrate_boxes(Dividers dividers, const Axes &axes, const Labeling &label,
                               const Integrand &integrand)
    {
      SectorRule rule;
      for (MonotoneBox &box : monotone_boxes(std::move(dividers), axes, label, std::nullopt))
      {
        const SectorRule base = base_rule(box, axes, integrand);
        Stretches stretches(box, label);
        for (const SectorRule::Sector &sector : base.sectors)
          stretches.add_sectors(base, sector.points, integrand, rule);
      }
      return rule;
    }

    /**
     * Where the lines through one sector of a base cross the surface. Either all do or none, but
     * round-off decides for one that ends where the surface touches the box. That follows the rest.
     */
    std::vector<LinePolynomial::Roots> crossings(Lines &lines, const SectorRule &base,
                                                 const Range sector)
    {
      std::vector<LinePolynomial::Roots> all;
      Index n_crossing = 0;
      for (Index p = sector.begin; p < sector.end; ++p)
        n_crossing += all.emplace_back(lines.through(base.points, p).roots()).size > 0 ? 1 : 0;
      const Index usual = 2 * n_crossing > sector.size() ? 1 : 0;
      for (Index p = sector.begin; p < sector.end; ++p)
        if (LinePolynomial::Roots &roots = all[p - sector.begin]; roots.size == 1 - usual)
        {
          const LinePolynomial line = lines.through(base.points, p);
          for (const double end : {-1, 1})
            if (std::abs(line(end)) < RuleThresholds::grazing * std::abs(line(-end)))
            {
              roots.size = usual;
              roots.places[0] = end;
            }
        }
      return all;
    }

    Dividers dividers_of(const std::vector<Polynomial> &level_sets)
    {
      Dividers dividers;
      for (Index i = 0; i < length(level_sets); ++i)
        dividers.add(level_sets[i], i);
      return dividers;
    }
  } // namespace

  SectorRule implicit_volume_rule(const std::vector<Polynomial> &level_sets, const Labeling &label,
                                  const Axes &axes, const int degree)
  {
    return integrate_boxes(dividers_of(level_sets), axes, label, Integrand(degree));
  }

  SurfaceRule implicit_surface_rule(const std::vector<Polynomial> &level_sets, const Index which,
                                    const Labeling &label, const Axes &axes, const int degree)
  {

    SurfaceRule rule;
    for (MonotoneBox &box : monotone_boxes(dividers_of(level_sets), axes, label, which))
    {
      const int d = box.direction;
      const std::vector<Divider> &functions = box.dividers.functions;
      const Polynomial &f =
        std::find_if(functions.begin(), functions.end(),
                     [which](const Divider &divider) { return divider.number == which; })
          ->function;
      const SectorRule base = base_rule(box, axes, Integrand(degree));
      Lines lines(f, d);
      for (const SectorRule::Sector &sector : base.sectors)
      {
        const std::vector<LinePolynomial::Roots> roots = crossings(lines, base, sector.points);
        for (Index p = sector.points.begin, i = 0; p < sector.points.end; ++p, ++i)
          for (Index r = 0; r < roots[i].size; ++r)
          {
            Position x = base.points[p];
            x[d] = roots[i].places[r];
            Position area = f.gradient(x);
            const double factor = box.share() * base.weights[p] / std::abs(area[d]);
            if (!std::isfinite(factor))
              continue;
            for (int e = 0; e < 3; ++e)
              area[e] *= factor / box.half[e];
            rule.points.push_back(in_parent(box, x));
            rule.areas.push_back(area);
          }
      }
    }
    return rule;
  }
} // namespace SchwarzMG::internal
