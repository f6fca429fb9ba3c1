#include "cut/pieces/cut_cell.h"

#include "base/scramble.h"

#include <map>
#include <numeric>
#include <utility>

namespace SchwarzMG::internal
{
  namespace
  {
    /// In a cell of width 2, for level sets that vary by 1 over it.
    struct CutThresholds
    {
      /// A surface with less area is round-off.
      static constexpr double least_area = 1e-14;

      /// With less slope, the round-off of a level set moves its surface by over 10⁻¹⁰.
      static constexpr double least_slope = 1e-5;

      /// Two cells' level sets are one on a face if they differ by the round-off of their fits
      /// there,
      /// and by no more than this share of their size.
      static constexpr double trace_noise = 3e-12;
      static constexpr double same_trace = 1e-8;

      /// The rules of a piece close to this, unless it shares a face with another.
      static constexpr double most_leak = 1e-6;

      /// This far from where two surfaces touch, their gap is well above round-off.
      static constexpr double beside_touch = 1e-3;
    };

    Axes axes_of(const int dim)
    {
      return {true, true, dim == 3};
    }

    /// A different number for each solid and each material, below 2 * most_bodies.
    constexpr int most_bodies = 256;
    int body_code(const CellShape &shape, const Signs signs)
    {
      const int solid = shape.solid_at(signs);
      return solid > 0 ? solid : most_bodies + shape.material_at(signs);
    }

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
        Position y = moved(x, side * CutThresholds::beside_touch, along);
        for (int step = 0; step < 3; ++step)
          y = moved(y, -f(y) / dot(normal, normal), normal);
        return g(y);
      };
      const double before = beside(-1), after = beside(1);
      return before * after > std::pow(10 * ShapeThresholds::coincident, 2) ? after : value;
    }

    /**
     * The signs just below and above the surface of level set `which`, and with its own flipped
     * alone. Surfaces that coincide there count as lying one after the other.
     */
    struct Crossing
    {
      Crossing(const CellShape &shape, const Index which, const Position &x, const Position &normal,
               const int dim)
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

      /// Whether `which` is the first after which the material is not that of the start.
      bool is_due_to(const CellShape &shape, const Index which) const
      {
        const auto has_changed = [&](const Index n_passed)
        {
          return shape.material_at(start ^ (coincident & ((Signs(1) << n_passed) - 1))) !=
                 shape.material_at(start);
        };
        for (Index n_passed = 1; n_passed <= which && coincident != Signs(1) << which; ++n_passed)
          if (has_changed(n_passed))
            return false;
        return has_changed(which + 1) && has_changed(most_level_sets_in_cell);
      }

      Signs start = 0, coincident = 0;
    };

    /// The level sets of two cells on the face between them.
    class FaceTraces
    {
    public:
      FaceTraces(const std::array<const CutCell *, 2> &cells, const int d)
      {
        for (int side = 0; side < 2; ++side)
          for (const Polynomial &f : cells[side]->shape().level_sets)
            places[side].push_back(place_of(f.at(d, 1 - 2 * side)));
      }

      std::vector<Polynomial> functions;

      /// Those of one cell's level sets.
      Signs signs_of(const int side, const Signs signs) const
      {
        Signs result = 0;
        for (Index i = 0; i < length(places[side]); ++i)
          result |= (signs >> places[side][i] & 1U) << i;
        return result;
      }

    private:
      Index place_of(Polynomial trace)
      {
        for (Index i = 0; i < length(functions); ++i)
          if (are_alike(functions[i], trace))
            return i;
        functions.push_back(std::move(trace));
        return length(functions) - 1;
      }

      /// Whether one is a positive multiple of the other, at some points without any pattern.
      static bool are_alike(const Polynomial &f, const Polynomial &g)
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
        const double allowed =
          std::min(CutThresholds::trace_noise, CutThresholds::same_trace * sizes[0] / n_points);
        return std::all_of(values.begin(), values.end(),
                           [&](const std::array<double, 2> &pair) {
                             return std::abs(pair[0] - pair[1] * (sizes[0] / sizes[1])) <= allowed;
                           });
      }

      std::array<std::vector<Index>, 2> places;
    };

    void append(PointRule &to, const PointRule &from, const Range points)
    {
      to.points.insert(to.points.end(), from.points.begin() + points.begin,
                       from.points.begin() + points.end);
      to.weights.insert(to.weights.end(), from.weights.begin() + points.begin,
                        from.weights.begin() + points.end);
    }
  } // namespace

  CutCell::CutCell(CellShape shape, const int dim, const int degree, Rules &rules)
    : its_shape(std::move(shape)), dim(dim), degree(degree)
  {
    const SectorRule rule = open_rule();
    components = Components(its_shape, rule);
    make_rules(rule, rules);

    // Parts that only just touch may have been told apart in one rule and not in another.
    if (components.is_split() && leaks(rules))
    {
      components.merge();
      make_rules(rule, rules);
    }
  }

  void CutCell::make_rules(const SectorRule &rule, Rules &rules)
  {
    rules = {};
    parts.clear();
    for (Index which = 0; which < length(its_shape.level_sets) && components.size() > 0; ++which)
      add_facets(which, rules);
    choose_pieces(rule, rules.facets);
    renumber(rules.facets);
    for (const Facet &facet : rules.facets)
      has_surface = has_surface || area_of(facet.rule) > CutThresholds::least_area;
    rules.volumes = distribute(rule);

    if (its_main_solid == 0 && !its_shape.solids.empty())
    {
      const int at_centre = its_shape.solid_at(its_shape.signs_at({}));
      its_main_solid = at_centre > 0 ? at_centre : its_shape.solids[0].number;
    }
  }

  CutCell::CutCell(const int solid, const int dim, const int degree)
    : its_shape(CellShape::uniform(solid)), dim(dim), degree(degree),
      components(its_shape, open_rule()), contents(components.size()), parts(components.size()),
      its_main_solid(solid)
  {
  }

  bool CutCell::leaks(const Rules &rules) const
  {
    std::vector<Closure> closures(n_pieces());
    for (const Facet &facet : rules.facets)
    {
      closures[facet.piece].add(1, facet.rule);
      if (facet.beyond.solid == 0)
        closures[facet.beyond.piece].add(-1, facet.rule);
    }
    const CutCell open(0, dim, degree);
    for (int face = 0; face < 2 * dim; ++face)
      for (const FaceContact &contact : face_contacts(
             face % 2 == 1 ? *this : open, face % 2 == 1 ? open : *this, face / 2, dim, degree))
        if (const Content &own = contact.sides[1 - face % 2]; own.solid == 0)
          closures[own.piece].add(
            1, on_face(contact.rule, face / 2, face % 2 * 2 - 1, face % 2 * 2 - 1));
    for (Index piece = 0; piece < n_pieces(); ++piece)
      if (const std::vector<double> &weights = rules.volumes[piece].weights;
          closures[piece].leak(dim, std::accumulate(weights.begin(), weights.end(), 0.)) >
          CutThresholds::most_leak)
        return true;
    return false;
  }

  SectorRule CutCell::open_rule() const
  {
    return volume_rule(
      its_shape.level_sets, [this](const Signs signs) { return its_shape.material_at(signs); },
      axes_of(dim), degree);
  }

  std::vector<PointRule> CutCell::distribute(const SectorRule &rule) const
  {
    std::vector<PointRule> result(n_pieces());
    for (Index s = 0; s < length(rule.sectors); ++s)
      if (const Content &content = contents[components.of_sector(s)];
          content.solid == 0 && parts[content.piece] == components.of_sector(s))
        append(result[content.piece], rule, rule.sectors[s].points);
    return result;
  }

  void CutCell::add_facets(const Index which, Rules &rules) const
  {
    const SurfaceRule all = surface_rule(
      its_shape.level_sets, which,
      [this](const Signs signs) { return body_code(its_shape, signs); }, axes_of(dim), degree);
    std::vector<Facet> &facets = rules.facets;
    const Index first = length(facets);
    for (Index p = 0; p < all.size(); ++p)
    {
      const Crossing crossing(its_shape, which, all.points[p], all.areas[p], dim);
      if (!crossing.is_due_to(its_shape, which))
        continue;
      // The facet's own piece is the one that a solid or a higher material ends.
      Signs own = crossing.start, beyond = own ^ crossing.coincident;
      if (const int first = its_shape.material_at(own), second = its_shape.material_at(beyond);
          first < 0 || (second >= 0 && second < first))
        std::swap(own, beyond);
      const auto component = [&](const Signs signs)
      { return components.of_point(its_shape, all.points[p], its_shape.material_at(signs)); };
      const int solid = its_shape.solid_at(beyond);
      const std::optional<Index> piece = component(own), other = solid > 0 ? 0 : component(beyond);
      if (!piece || !other)
        continue;
      const Facet key = {*piece, {solid, *other}, {}};
      auto facet = std::find_if(facets.begin() + first, facets.end(),
                                [&](const Facet &made)
                                { return made.piece == key.piece && made.beyond == key.beyond; });
      if (facet == facets.end())
        facet = facets.insert(facet, key);
      facet->rule.points.push_back(all.points[p]);
      facet->rule.areas.push_back(moved({}, (beyond >> which & 1U) != 0 ? -1 : 1, all.areas[p]));
    }

    constexpr Index n_tried = 5;
    for (auto facet = facets.begin() + first; facet != facets.end(); ++facet)
      if (const std::vector<Index> tried = scattered({0, facet->rule.size()}, n_tried);
          std::all_of(tried.begin(), tried.end(),
                      [&](const Index p)
                      {
                        return norm(its_shape.level_sets[which].gradient(facet->rule.points[p])) <
                               CutThresholds::least_slope;
                      }))
        rules.flat = facet->beyond.solid > 0
                       ? Body{BodyKind::solid, facet->beyond.solid}
                       : Body{BodyKind::material, components.material(facet->beyond.piece)};
  }

  void CutCell::choose_pieces(const SectorRule &rule, std::vector<Facet> &facets)
  {
    std::vector<double> volumes(components.size()), areas(volumes.size());
    for (Index s = 0; s < length(rule.sectors); ++s)
      volumes[components.of_sector(s)] +=
        std::accumulate(rule.weights.begin() + rule.sectors[s].points.begin,
                        rule.weights.begin() + rule.sectors[s].points.end, 0.);
    std::multimap<double, const Facet *, std::greater<>> by_area;
    for (const Facet &facet : facets)
    {
      const double area = by_area.emplace(area_of(facet.rule), &facet)->first;
      areas[facet.piece] += area;
      areas[facet.beyond.piece] += facet.beyond.solid == 0 ? area : 0;
    }

    // A speck may be too small for the rule of its surface. It has at least that of a cube.
    std::vector<std::optional<Content>> found(volumes.size());
    stand_in = {its_shape.solids.empty() ? 0 : its_shape.solids[0].number};
    double largest = 0;
    for (Index c = 0; c < length(volumes); ++c)
      if (volumes[c] >
          ShapeThresholds::thinnest * std::max(areas[c], std::pow(volumes[c], 1 - 1. / dim)))
      {
        found[c] = {0, n_pieces()};
        parts.push_back(c);
        stand_in = volumes[c] > largest && !its_shape.materials.empty() ? *found[c] : stand_in;
        largest = std::max(largest, volumes[c]);
      }
    for (auto next = by_area.begin(); next != by_area.end();)
    {
      const auto &[piece, beyond, unused] = *next++->second;
      const std::optional<Content> other = beyond.solid > 0 ? beyond : found[beyond.piece];
      if (found[piece].has_value() == other.has_value())
        continue;
      found[other ? piece : beyond.piece] = other ? other : found[piece];
      next = by_area.begin();
    }

    contents.clear();
    has_surface = largest < 1;
    for (const std::optional<Content> &content : found)
      if (const int solid = contents.emplace_back(content.value_or(stand_in)).solid; solid > 0)
      {
        has_surface = true;
        its_main_solid = solid;
      }
  }

  void CutCell::renumber(std::vector<Facet> &facets) const
  {
    for (Facet &facet : std::exchange(facets, {}))
    {
      Content own = contents[facet.piece],
              beyond = facet.beyond.solid > 0 ? facet.beyond : contents[facet.beyond.piece];
      if (own == beyond || (own.solid > 0 && beyond.solid > 0))
        continue;
      if (own.solid > 0)
      {
        std::swap(own, beyond);
        facet.rule = reversed(std::move(facet.rule));
      }
      facets.push_back({own.piece, beyond, std::move(facet.rule)});
    }
  }

  Content CutCell::content(const Position &x, const Signs signs) const
  {
    if (const int solid = its_shape.solid_at(signs); solid > 0 || n_pieces() == 0)
      return {solid > 0 ? solid : its_main_solid};
    const std::optional<Index> part =
      components.of_point(its_shape, x, its_shape.material_at(signs));
    return part ? contents[*part] : stand_in;
  }

  std::optional<Index> CutCell::piece_at(const Position &x, const double slack) const
  {
    const int material = n_pieces() == 0 ? -1 : its_shape.material_near(x, slack);
    if (material < 0)
      return std::nullopt;
    const std::optional<Index> part = components.of_point(its_shape, x, material);
    const Content &found = part ? contents[*part] : stand_in;
    return found.solid == 0 ? std::optional(found.piece) : std::nullopt;
  }

  std::vector<FaceContact> face_contacts(const CutCell &lower, const CutCell &upper, const int d,
                                         const int dim, const int degree)
  {
    const std::array<const CutCell *, 2> cells = {&lower, &upper};
    const FaceTraces traces(cells, d);
    const auto label = [&](const Signs signs)
    {
      const int below = body_code(lower.shape(), traces.signs_of(0, signs)),
                above = body_code(upper.shape(), traces.signs_of(1, signs));
      return std::max(below, above) < most_bodies ? -1 : 2 * most_bodies * below + above;
    };
    Axes axes = axes_of(dim);
    axes[d] = false;
    const SectorRule rule = volume_rule(traces.functions, label, axes, degree);

    std::vector<FaceContact> contacts;
    for (const auto &[points, signs] : rule.sectors)
    {
      std::array<Content, 2> sides;
      Position x = rule.points[std::max_element(rule.weights.begin() + points.begin,
                                                rule.weights.begin() + points.end) -
                               rule.weights.begin()];
      for (int side = 0; side < 2; ++side)
      {
        x[d] = 1 - 2 * side;
        sides[side] = cells[side]->content(x, traces.signs_of(side, signs));
      }
      if (sides[0].solid > 0 && sides[1].solid > 0)
        continue;
      auto contact = std::find_if(contacts.begin(), contacts.end(),
                                  [&](const FaceContact &other) { return other.sides == sides; });
      if (contact == contacts.end())
        contact = contacts.insert(contact, {sides, {}});
      append(contact->rule, rule, points);
    }
    return contacts;
  }

  SurfaceRule on_face(const PointRule &rule, const int d, const double at, const double normal)
  {
    SurfaceRule result{rule.points, std::vector<Position>(rule.size())};
    for (Index p = 0; p < rule.size(); ++p)
    {
      result.points[p][d] = at;
      result.areas[p][d] = normal * rule.weights[p];
    }
    return result;
  }

  double area_of(const SurfaceRule &rule)
  {
    double area = 0;
    for (const Position &element : rule.areas)
      area += norm(element);
    return area;
  }

  SurfaceRule reversed(SurfaceRule rule)
  {
    for (Position &area : rule.areas)
      area = moved({}, -1, area);
    return rule;
  }

  void Closure::add(const double sign, const SurfaceRule &rule)
  {
    for (Index p = 0; p < rule.size(); ++p)
    {
      normal = moved(normal, sign, rule.areas[p]);
      moment += sign * dot(rule.points[p], rule.areas[p]);
    }
  }
} // namespace SchwarzMG::internal
