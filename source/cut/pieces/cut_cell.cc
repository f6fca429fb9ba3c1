#include "cut/pieces/cut_cell.h"

#include <map>
#include <set>
#include <utility>

namespace SchwarzMG::internal
{
  namespace
  {
    /// In a cell of width 2, for level sets that vary by 1 over it.
    struct CutThresholds
    {
      /// A surface with less area is round-off.
      static constexpr double least_area = 1e-11;

      /// The rules of a piece close to this, unless it shares a face with another. At a saddle of
      /// a level set they lack about 10⁻⁶.
      static constexpr double most_leak = 1e-5;

      /// A film that lacks the faces at its ends leaks less, but still this share of its volume.
      static constexpr double leak_of_film = 0.01;
    };

    /// The nearest other piece on the same side of all surfaces, or else the piece itself.
    Index nearest_alike(const CellShape &shape, const std::vector<PointRule> &volumes,
                        const Index piece)
    {
      const Position &x = volumes[piece].points[volumes[piece].size() / 2];
      const Signs signs = shape.signs_at(x);
      std::pair<double, Index> nearest = {HUGE_VAL, piece};
      for (Index other = 0; other < length(volumes); ++other)
        for (const Position &y : volumes[other].points)
          if (const double distance = norm(moved(x, -1, y));
              other != piece && distance < nearest.first && shape.signs_at(y) == signs)
            nearest = {distance, other};
      return nearest.second;
    }

    bool is_flat(const CellShape &shape, const Index surface, const SurfaceRule &rule)
    {
      constexpr Index n_tried = 5;
      const std::vector<Index> tried = scattered({0, rule.size()}, n_tried);
      return std::all_of(tried.begin(), tried.end(),
                         [&](const Index p) { return shape.is_flat(surface, rule.points[p]); });
    }

    /// The bits of the surfaces that may have the same region on both sides somewhere.
    Signs inner_surfaces(const SectorRule &rule, const Components &components)
    {
      std::set<std::pair<Index, Signs>> parts;
      for (Index s = 0; s < length(rule.sectors); ++s)
        parts.emplace(components.of_sector(s), rule.sectors[s].signs);
      Signs result = 0;
      for (const auto &[part, signs] : parts)
        for (const auto &[other, other_signs] : parts)
        {
          // No line of sight may have been found into a thin channel.
          const Signs changed = signs ^ other_signs;
          if (part == other || (components.region(part) == components.region(other) &&
                                (changed & (changed - 1)) == 0))
            result |= changed;
        }
      return result;
    }
  } // namespace

  CutCell::CutCell(CellShape shape, const int dim, const int degree, Rules &rules)
    : its_shape(std::move(shape)), dim(dim), degree(degree)
  {
    if (const Signs seams = cut(rules); seams != 0)
    {
      its_shape.seams = seams;
      cut(rules);
    }
  }

  Signs CutCell::cut(Rules &rules)
  {
    const SectorRule rule = its_shape.volume_rule(dim, degree);
    components = Components(its_shape, rule);
    make_rules(rule, rules);

    // Parts that only just touch may have been told apart in one rule and not in another, and no
    // straight line stays in a curved film.
    while (components.is_split())
    {
      const Index n_before = components.size();
      components.merge(find_leaks(rules));
      if (components.size() == n_before)
        break;
      make_rules(rule, rules);
    }
    return rules.surfaces & inner_surfaces(rule, components);
  }

  void CutCell::make_rules(const SectorRule &rule, Rules &rules)
  {
    rules = {};
    parts.clear();
    for (Index which = 0; which < its_shape.n_surfaces() && components.size() > 0; ++which)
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
      components(its_shape, its_shape.volume_rule(dim, degree)), contents(components.size()),
      parts(components.size()), its_main_solid(solid)
  {
  }

  std::vector<bool> CutCell::find_leaks(const Rules &rules) const
  {
    std::vector<Closure> closures(n_pieces());
    for (const Facet &facet : rules.facets)
    {
      closures[facet.piece].add(1, facet.rule);
      if (facet.beyond.solid == 0)
        closures[facet.beyond.piece].add(-1, facet.rule);
    }
    const CutCell whole(0, dim, degree);
    for (int face = 0; face < 2 * dim; ++face)
      for (const FaceContact &contact : face_contacts(
             face % 2 == 1 ? *this : whole, face % 2 == 1 ? whole : *this, face / 2, dim, degree))
        if (const Content &own = contact.sides[1 - face % 2]; own.solid == 0)
          closures[own.piece].add(
            1, on_face(contact.rule, face / 2, face % 2 * 2 - 1, face % 2 * 2 - 1));
    std::vector<bool> is_leaky(components.size());
    for (Index piece = 0; piece < n_pieces(); ++piece)
    {
      const double volume = rules.volumes[piece].volume(), leak = closures[piece].leak(dim, volume);
      for (Index part = 0; part < components.size() && leak > CutThresholds::most_leak; ++part)
        is_leaky[part] = is_leaky[part] || components.region(part) == region(piece);
      if (leak > CutThresholds::leak_of_film * volume)
        is_leaky[parts[piece]] = is_leaky[parts[nearest_alike(its_shape, rules.volumes, piece)]] =
          true;
    }
    return is_leaky;
  }

  std::vector<PointRule> CutCell::distribute(const SectorRule &rule) const
  {
    std::vector<PointRule> result(n_pieces());
    for (Index s = 0; s < length(rule.sectors); ++s)
      if (const Content &content = contents[components.of_sector(s)];
          content.solid == 0 && parts[content.piece] == components.of_sector(s))
        result[content.piece].append(rule, rule.sectors[s].points);
    return result;
  }

  void CutCell::add_facets(const Index which, Rules &rules) const
  {
    std::vector<Facet> &facets = rules.facets;
    const Index first = length(facets);
    for (SurfacePoint &point : its_shape.surface_rule(which, dim, degree))
    {
      if (!point.ends_region)
        continue;

      // The facet's own piece is the one that a solid or a higher material ends.
      Signs own = point.before, beyond = point.behind;
      if (const int first = its_shape.material_at(own), second = its_shape.material_at(beyond);
          first < 0 || (second >= 0 && second < first))
      {
        std::swap(own, beyond);
        point.area = moved({}, -1, point.area);
      }
      const auto component = [&](const Signs signs)
      { return components.of_point(its_shape, point.x, its_shape.region_at(signs)); };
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
      facet->rule.points.push_back(point.x);
      facet->rule.areas.push_back(point.area);
    }

    for (auto facet = facets.begin() + first; facet != facets.end(); ++facet)
    {
      if (area_of(facet->rule) > CutThresholds::least_area)
        rules.surfaces |= Signs(1) << which;
      if (!is_flat(its_shape, which, facet->rule))
        continue;
      const auto material = [&](const Index part)
      { return its_shape.material_of(components.region(part)); };
      if (facet->beyond.solid > 0)
        rules.flat = {BodyKind::solid, facet->beyond.solid};
      else if (const int own = material(facet->piece), other = material(facet->beyond.piece);
               own != other)
        rules.flat = {BodyKind::material, std::max(own, other)};
    }
  }

  void CutCell::choose_pieces(const SectorRule &rule, std::vector<Facet> &facets)
  {
    std::vector<double> volumes(components.size()), areas(volumes.size());
    for (Index s = 0; s < length(rule.sectors); ++s)
      volumes[components.of_sector(s)] += rule.volume(rule.sectors[s].points);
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
    const std::optional<Index> part = components.of_point(its_shape, x, its_shape.region_at(signs));
    return part ? contents[*part] : stand_in;
  }

  std::optional<Index> CutCell::piece_at(const Position &x, const double slack) const
  {
    const int region = n_pieces() == 0 ? -1 : its_shape.region_near(x, slack);
    if (region < 0)
      return std::nullopt;
    const std::optional<Index> part = components.of_point(its_shape, x, region);
    const Content &found = part ? contents[*part] : stand_in;
    return found.solid == 0 ? std::optional(found.piece) : std::nullopt;
  }

  std::vector<FaceContact> face_contacts(const CutCell &lower, const CutCell &upper, const int d,
                                         const int dim, const int degree)
  {
    const std::array<const CutCell *, 2> cells = {&lower, &upper};
    std::vector<FaceContact> contacts;
    for (const auto &[rule, signs] : CellShape::divide_face(lower.shape(), upper.shape(), d,
                                                            CellShape::FacePart::rest, dim, degree))
    {
      std::array<Content, 2> sides;
      Position x = rule.points[std::max_element(rule.weights.begin(), rule.weights.end()) -
                               rule.weights.begin()];
      for (int side = 0; side < 2; ++side)
      {
        x[d] = 1 - 2 * side;
        sides[side] = cells[side]->content(x, signs[side]);
      }
      if (sides[0].solid > 0 && sides[1].solid > 0)
        continue;
      auto contact = std::find_if(contacts.begin(), contacts.end(),
                                  [&](const FaceContact &other) { return other.sides == sides; });
      if (contact == contacts.end())
        contact = contacts.insert(contact, {sides, {}});
      contact->rule.append(rule, {0, rule.size()});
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
