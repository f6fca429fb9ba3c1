#include "cut/quadrature/monotone_boxes.h"

#include "cut/quadrature/meetings.h"

#include <cmath>
#include <map>
#include <utility>

namespace SchwarzMG::internal
{
  namespace
  {
    struct BoxThresholds
    {
      /// Of functions that vary by about 1 over the cell.
      static constexpr double round_off = 1e-15;

      /// Below this evenness, dividing a box takes fewer points than raising their number.
      static constexpr double least_evenness = 0.4;

      /// The cosine between a surface's normal and the lines. Its weights are divided by it.
      static constexpr double least_cosine = 0.1;

      /// Around a singular point, as where a ball touches a face, boxes shrink to this share.
      static constexpr double least_share = 1e-12;

      /// Along a singular line their number would double with each division, so it ends here.
      static constexpr Index most_divided = 48;

      /// Boxes are divided off their middle, where a symmetric shape might have a flat surface.
      static constexpr double split = 0.0317;

      /// Two roots with less than this between them are so close that where they end does not
      /// matter.
      static constexpr double shallow_fold = 1e-10;

      /// With more functions than this, trying all their signs takes longer than it saves.
      static constexpr Index most_tried = 8;

      /// The meetings of more functions than this would take longer than a division of their box,
      /// after which each part has fewer.
      static constexpr Index most_undivided = 16;

      /// Where many surfaces pass through one point, no division helps. It ends at this share.
      static constexpr double least_crowded_share = 1e-4;
    };

    /// Drops the functions that the signs of the others have made idle. Returns whether too many
    /// are left to try them.
    bool drop_undeciding(Dividers &dividers, const Labeling &label)
    {
      std::vector<Divider> &functions = dividers.functions;
      Signs unknown;
      for (const Divider &divider : functions)
        unknown.set(divider.number.value());
      const Signs deciding = label.deciding(unknown, dividers.signs);
      functions.erase(std::remove_if(functions.begin(), functions.end(),
                                     [&](const Divider &divider)
                                     { return !deciding[divider.number.value()]; }),
                      functions.end());
      return length(functions) > BoxThresholds::most_tried;
    }

    /// Drops the functions whose sign changes no label. Returns whether anything is of interest.
    bool drop_idle(Dividers &dividers, const Labeling &label)
    {
      std::vector<Divider> &functions = dividers.functions;
      if (!label.of ||
          (length(functions) > BoxThresholds::most_tried && drop_undeciding(dividers, label)))
        return true;
      std::vector<Index> labels(std::size_t(1) << functions.size());
      for (Index choice = 0; choice < length(labels); ++choice)
      {
        Signs signs = dividers.signs;
        for (Index i = 0; i < length(functions); ++i)
          signs.set(functions[i].number.value(), (choice >> i & 1) != 0);
        labels[choice] = label.of(signs);
      }
      for (Index i = length(functions) - 1; i >= 0; --i)
      {
        bool matters = false;
        for (Index choice = 0; choice < length(labels); ++choice)
          matters = matters || labels[choice] != labels[choice ^ Index(1) << i];
        if (!matters)
          functions.erase(functions.begin() + i);
      }
      return *std::max_element(labels.begin(), labels.end()) >= 0;
    }

    /// How well a function suits the lines of each direction.
    struct Slopes
    {
      Position evenness, cosine;
      std::array<bool, 3> is_fold = {};
    };

    Slopes slopes_of(const Polynomial &function, const bool is_surface)
    {
      Slopes result;
      double norm = 0, spread = 0;
      for (int d = 0; d < 3; ++d)
      {
        const Interval range = function.derivative(d).range();
        const double least = std::max({range.lower, -range.upper, 0.}),
                     largest = std::max(range.upper, -range.lower);
        result.evenness[d] = largest > 0 ? least / largest : 1;
        result.cosine[d] = least;
        norm += largest * largest;
        spread = std::max(spread, range.upper - range.lower);
      }
      for (int d = 0; d < 3; ++d)
      {
        result.cosine[d] /= std::sqrt(norm);

        // The element of area has its own singularities, as near as the normal turns quickly.
        if (is_surface)
          result.evenness[d] = result.cosine[d] < BoxThresholds::least_cosine
                                 ? 0
                                 : std::min(result.evenness[d], 1 - spread / std::sqrt(4 * norm));
      }
      return result;
    }

    /**
     * A line may also cross a *fold*, with a root on each side of its ridge. That is a thin plate,
     * or a face that touches a surface along a curve. It suits as long as the two roots do not
     * meet.
     */
    void admit_folds(const Polynomial &function, const bool is_surface, Slopes &slopes)
    {
      for (int d = 0; d < 3; ++d)
      {
        if (slopes.evenness[d] >= BoxThresholds::least_evenness)
          continue;
        const Polynomial slope = function.derivative(d);
        const Slopes of_ridge = slopes_of(slope, is_surface);
        const std::optional<Interval> depth =
          slope.depends_on(d) && of_ridge.evenness[d] >= BoxThresholds::least_evenness
            ? range_on_surface(slope, function, d)
            : std::nullopt;
        if (!depth)
          continue;
        const double least = std::max({depth->lower, -depth->upper, 0.}),
                     largest = std::max(depth->upper, -depth->lower);
        // If the depth is a parabola over the box, the roots meet this many half widths from its
        // middle.
        const double reach = 1 / std::sqrt(1 - least / largest);
        slopes.evenness[d] =
          std::min(of_ridge.evenness[d],
                   largest < BoxThresholds::shallow_fold ? 1 : std::sqrt(1 - 2 / (reach + 1)));
        slopes.cosine[d] = of_ridge.cosine[d];
        slopes.is_fold[d] = true;
      }
    }

    /// Whether a function of one coordinate touches 0. That parts a box, though its sign stays.
    bool pinches(const Polynomial &function)
    {
      Dividers touches;
      for (int d = 0; d < 3; ++d)
        if (function.shape()[d] > 2 && function.shape()[d] == product(function.shape()) &&
            function.magnitude() > BoxThresholds::shallow_fold)
          touches.add_touches(function, d);
      return !touches.kinks.empty();
    }

    class DirectionSearch
    {
    public:
      DirectionSearch(MonotoneBox &box, const Axes &axes, const std::optional<Index> surface)
        : box(box), functions(box.dividers.functions), n_given(length(functions)), axes(axes),
          surface(surface)
      {
        for (const Divider &divider : functions)
          slopes.push_back(slopes_of(divider.function, surface && divider.number == surface));
      }

      /// Sets the box's direction and base. Returns false if it has to make do with a poor one.
      bool run()
      {
        if (try_directions())
          return true;
        for (Index i = 0; i < length(functions); ++i)
          if (splits_lines(i))
            admit_folds(functions[i].function, surface.has_value(), slopes[i]);
        return std::any_of(slopes.begin(), slopes.end(),
                           [](const Slopes &one) { return one.is_fold != Axes{}; }) &&
               try_directions();
      }

      void make_do()
      {
        project(fallback);
        box.evenness = 0;
      }

    private:
      bool try_directions()
      {
        // Among directions that are about as even, the steepest is taken.
        constexpr double weight_of_cosine = 0.05;
        std::vector<std::pair<double, int>> ranking;
        Position evenness = {1, 1, 1};
        for (int d = 0; d < 3; ++d)
        {
          double cosine = 1, at_centre = 1;
          for (Index i = 0; i < length(functions); ++i)
            if (splits_lines(i) && (surface || functions[i].function.depends_on(d)))
            {
              evenness[d] = std::min(evenness[d], slopes[i].evenness[d]);
              cosine = std::min(cosine, slopes[i].cosine[d]);
              at_centre = std::min(at_centre, share_of_slopes(functions[i].function, d));
            }
          if (axes[d])
            ranking.emplace_back(evenness[d] + weight_of_cosine * (cosine + at_centre), d);
        }
        std::sort(ranking.rbegin(), ranking.rend());
        for (const auto &[score, d] : ranking)
          if (evenness[d] >= BoxThresholds::least_evenness && project(d))
          {
            box.evenness = evenness[d];
            return true;
          }
        fallback = ranking.front().second;
        forget_ridges();
        return false;
      }
      void forget_ridges()
      {
        functions.erase(functions.begin() + n_given, functions.end());
        slopes.resize(n_given);
      }

      /// A surface's rule has no points between the roots of the other functions.
      bool splits_lines(const Index i) const { return !surface || functions[i].number == surface; }

      /// It tells the direction across a thin plate, in which no slope keeps its sign.
      static double share_of_slopes(const Polynomial &function, const int d)
      {
        const Position sizes = {function.derivative(0).magnitude(),
                                function.derivative(1).magnitude(),
                                function.derivative(2).magnitude()};
        return sizes[d] / (sizes[0] + sizes[1] + sizes[2]);
      }

      /// Returns whether all edges were found.
      bool project(const int d)
      {
        box.direction = d;
        box.base = {};

        // A ridge keeps the two sides of a fold apart, even where round-off has taken its roots.
        forget_ridges();
        for (Index i = 0; i < n_given && !surface; ++i)
          if (slopes[i].is_fold[d])
          {
            functions.push_back({functions[i].function.derivative(d), std::nullopt});
            slopes.push_back(slopes_of(functions.back().function, false));
            ridge_of[length(functions) - 1] = i;
          }
        bool is_complete = true;
        for (Index i = 0; i < length(functions); ++i)
        {
          const Polynomial &f = functions[i].function;
          if (!f.depends_on(d))
          {
            add_to_base(f);
            continue;
          }
          for (const double side : {-1., 1.})
            if (splits_lines(i))
              add_to_base(f.at(d, side));
          for (Index j = 0; j < i; ++j)
            if (functions[j].function.depends_on(d) && (splits_lines(i) || splits_lines(j)) &&
                (i < n_given || ridge_of[i] != j))
            {
              const bool is_first = surface
                                      ? splits_lines(i)
                                      : std::pair(!slopes[i].is_fold[d], slopes[i].cosine[d]) >
                                          std::pair(!slopes[j].is_fold[d], slopes[j].cosine[d]);
              is_complete = add_edge(is_first ? i : j, is_first ? j : i, d) && is_complete;
            }
        }
        return is_complete;
      }

      bool add_edge(const Index first, const Index second, const int d)
      {
        const Polynomial &f = functions[first].function, &g = functions[second].function;
        if (slopes[first].is_fold[d])
          return false;
        if (std::count(axes.begin(), axes.end(), true) == 2)
        {
          const int across = axes[(d + 1) % 3] ? (d + 1) % 3 : (d + 2) % 3;
          for (const double x : crossings(f, g, d, across))
            box.base.kinks.push_back(x);
          return true;
        }
        std::optional<Polynomial> edge = meeting(f, g, d);
        if (!edge && !surface && !slopes[second].is_fold[d])
          edge = meeting(g, f, d);
        if (edge)
          add_to_base(*edge);
        return edge.has_value();
      }

      void add_to_base(const Polynomial &function)
      {
        box.base.add(function, length(box.base.functions));
        box.base.signs = {};
      }

      MonotoneBox &box;
      std::vector<Divider> &functions; ///< Those that were given, and then the ridges.
      const Index n_given;
      std::map<Index, Index> ridge_of;
      const Axes axes;
      const std::optional<Index> surface;
      std::vector<Slopes> slopes;
      int fallback = 0;
    };

    /// Appends the parts of a box, which is divided in each direction that a function depends on.
    void divide(const MonotoneBox &box, std::vector<MonotoneBox> &result)
    {
      std::vector<MonotoneBox> parts = {{box.centre, box.half, box.dividers}};
      for (int d = 0; d < 3; ++d)
      {
        const std::vector<Divider> &functions = box.dividers.functions;
        if (std::none_of(functions.begin(), functions.end(),
                         [d](const Divider &divider) { return divider.function.depends_on(d); }))
          continue;
        std::vector<MonotoneBox> halves;
        for (const MonotoneBox &whole : parts)
          for (const Interval &range :
               {Interval{-1, BoxThresholds::split}, Interval{BoxThresholds::split, 1}})
          {
            MonotoneBox &half = halves.emplace_back(
              MonotoneBox{whole.centre, whole.half, {{}, whole.dividers.signs}});
            half.centre[d] += half.half[d] * (range.lower + range.upper) / 2;
            half.half[d] *= (range.upper - range.lower) / 2;
            for (const Divider &divider : whole.dividers.functions)
              half.dividers.add(divider.function.on(d, range), divider.number);
          }
        parts = std::move(halves);
      }
      std::move(parts.begin(), parts.end(), std::back_inserter(result));
    }
  } // namespace

  void Dividers::add_touches(const Polynomial &function, const int d)
  {
    const LinePolynomial line = function.along(d, {});
    const LinePolynomial::Roots turns = function.derivative(d).along(d, {}).roots();
    std::copy_if(turns.places.begin(), turns.places.begin() + turns.size, std::back_inserter(kinks),
                 [&](const double t) { return std::abs(line(t)) < BoxThresholds::shallow_fold; });
  }

  void Dividers::add(Polynomial function, const std::optional<Index> number)
  {
    function.trim(BoxThresholds::round_off / 2);
    const Interval range = function.range();
    if ((range.lower < -BoxThresholds::round_off && range.upper > BoxThresholds::round_off) ||
        pinches(function))
      functions.push_back({std::move(function), number});
    else if (number && range.lower + range.upper < 0)
      signs.set(*number);
  }

  std::vector<MonotoneBox> monotone_boxes(Dividers dividers, const Axes &axes,
                                          const Labeling &label, const std::optional<Index> surface)
  {
    const bool is_line = std::count(axes.begin(), axes.end(), true) == 1;
    const auto is_surface = [surface](const Divider &divider) { return divider.number == surface; };

    std::vector<MonotoneBox> done, pending(1);
    pending[0].dividers = std::move(dividers);
    while (!pending.empty())
    {
      std::vector<MonotoneBox> poor;
      for (MonotoneBox &box : std::exchange(pending, {}))
      {
        const std::vector<Divider> &functions = box.dividers.functions;
        if (!drop_idle(box.dividers, label) ||
            (surface && std::none_of(functions.begin(), functions.end(), is_surface)))
          continue;
        if (label.of && !is_line && length(functions) > BoxThresholds::most_undivided &&
            box.share() > BoxThresholds::least_crowded_share)
        {
          divide(box, pending);
          continue;
        }
        box.direction = static_cast<int>(std::find(axes.begin(), axes.end(), true) - axes.begin());
        for (Index i = 0; is_line && i < length(functions); ++i)
          box.dividers.add_touches(functions[i].function, box.direction);
        const bool is_good =
          is_line || functions.empty() || DirectionSearch(box, axes, surface).run();
        (is_good ? done : poor).push_back(std::move(box));
      }
      for (MonotoneBox &box : poor)
        if (length(poor) <= BoxThresholds::most_divided && box.share() > BoxThresholds::least_share)
          divide(box, pending);
        else
        {
          DirectionSearch search(box, axes, surface);
          search.run();
          search.make_do();
          done.push_back(std::move(box));
        }
    }
    return done;
  }
} // namespace SchwarzMG::internal
