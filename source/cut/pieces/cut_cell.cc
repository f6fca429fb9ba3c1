#include "cut/pieces/cut_cell.h"

#include "cut/pieces/round_parts.h"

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
    SeamBits inner_surfaces(const CellShape &shape, const SectorRule &rule,
                            const Components &components)
    {
      std::set<std::pair<Index, SeamBits>> parts;
      for (Index s = 0; s < length(rule.sectors); ++s)
        parts.emplace(components.of_sector(shape, rule, s).value(), rule.sectors[s].signs.mask());
      SeamBits result = 0;
      for (const auto &[part, signs] : parts)
        for (const auto &[other, other_signs] : parts)
        {
          // No line of sight may have been found into a thin channel.
          const SeamBits changed = signs ^ other_signs;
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
    its_shape.divide_into_grains();
    if (const SeamBits seams = cut(rules); (seams & ~its_shape.seams) != 0)
    {
      its_shape.seams |= seams;
      cut(rules);
    }
  }

  SeamBits CutCell::cut(Rules &rules)
  {
    if (std::optional<RoundParts> round =
          dim == 3 ? RoundParts::of(its_shape, degree) : std::nullopt)
      return cut_round(*std::move(round), rules);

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
    return its_shape.may_need_seams()
             ? rules.surfaces.mask() & inner_surfaces(its_shape, rule, components)
             : 0;
  }

  template <typename Finder>
  std::pair<Facet *, bool> CutCell::facet_between(const Signs &before, const Signs &behind,
                                                  const Finder &component, const Index first_facet,
                                                  std::vector<Facet> &facets) const
  {
    // The facet's own piece is the one that a solid or a higher material ends.
    const int first = its_shape.material_at(before), second = its_shape.material_at(behind);
    const bool is_turned = first < 0 || (second >= 0 && second < first);
    const int solid = its_shape.solid_at(is_turned ? before : behind);
    const std::optional<Index> piece = component(is_turned ? 1 : 0),
                               other = solid > 0 ? 0 : component(is_turned ? 0 : 1);
    if (!piece || !other)
      return {nullptr, false};
    const Content beyond = {solid, *other};
    const auto facet =
      std::find_if(facets.begin() + first_facet, facets.end(),
                   [&](const Facet &made) { return made.piece == piece && made.beyond == beyond; });
    return {facet != facets.end() ? &*facet : &facets.emplace_back(Facet{*piece, beyond, {}}),
            is_turned};
  }

  SeamBits CutCell::cut_round(RoundParts round, Rules &rules)
  {
    rules = {};
    components = std::move(round.components);
    for (Index s = 0, first_facet = 0; s < length(round.sheets); ++s)
    {
      RoundParts::Sheet &sheet = round.sheets[s];

      // Each surface has facets of its own.
      if (s > 0 && sheet.surface != round.sheets[s - 1].surface)
        first_facet = length(rules.facets);
      const auto [facet, is_turned] = facet_between(
        sheet.sides[0], sheet.sides[1], [&](const int side) { return sheet.parts[side]; },
        first_facet, rules.facets);
      if (facet == nullptr)
        continue;
      if (is_turned)
        sheet.rule.reverse();
      facet->rule.add(sheet.rule);
      if (facet->rule.area() > CutThresholds::least_area)
        rules.surfaces.set(sheet.surface);
    }

    std::vector<double> volumes;
    volumes.reserve(round.outlines.size());
    for (const Outline &outline : round.outlines)
      volumes.push_back(std::max(outline.volume, 0.));
    make_pieces(volumes, rules.facets);
    for (const Index part : parts)
      rules.outlines.push_back(std::move(round.outlines[part]));
    return rules.surfaces.mask() & round.inner_surfaces;
  }

  void CutCell::make_rules(const SectorRule &rule, Rules &rules)
  {
    rules = {};
    for (Index which = 0; which < its_shape.n_surfaces() && components.size() > 0; ++which)
      add_facets(which, rules);
    std::vector<double> volumes(components.size());
    for (Index s = 0; s < length(rule.sectors); ++s)
      volumes[components.of_sector(its_shape, rule, s).value()] +=
        rule.volume(rule.sectors[s].points);
    make_pieces(volumes, rules.facets);
    rules.volumes = distribute(rule);
  }

  void CutCell::make_pieces(const std::vector<double> &volumes, std::vector<Facet> &facets)
  {
    parts.clear();
    choose_pieces(volumes, facets);
    renumber(facets);
    for (const Facet &facet : facets)
      has_surface = has_surface || facet.rule.area() > CutThresholds::least_area;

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
      closures[facet.piece].add(1, facet.rule.closure());
      if (facet.beyond.solid == 0)
        closures[facet.beyond.piece].add(-1, facet.rule.closure());
    }
    const CutCell whole(0, dim, degree);
    for (int face = 0; face < 2 * dim; ++face)
      for (const FaceContact &contact : face_contacts(
             face % 2 == 1 ? *this : whole, face % 2 == 1 ? whole : *this, face / 2, dim, degree))
        if (const Content &own = contact.sides[1 - face % 2]; own.solid == 0)
          closures[own.piece].add(
            1, Closure::of_face(face / 2, face % 2 * 2 - 1, face % 2 * 2 - 1, contact.rule.area()));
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
      if (const std::optional<Index> part = components.of_sector(its_shape, rule, s);
          part && contents[*part].solid == 0 && parts[contents[*part].piece] == part)
        result[contents[*part].piece].append(rule, rule.sectors[s].points);
    return result;
  }

  void CutCell::add_facets(const Index which, Rules &rules) const
  {
    std::vector<Facet> &facets = rules.facets;
    const Index first = length(facets);
    for (const SurfacePoint &point : its_shape.surface_rule(which, dim, degree))
    {
      if (!point.ends_region)
        continue;
      const auto component = [&](const int side)
      {
        return components.of_point(its_shape, point.x,
                                   its_shape.region_at(side == 0 ? point.before : point.behind));
      };
      if (const auto [facet, is_turned] =
            facet_between(point.before, point.behind, component, first, facets);
          facet != nullptr)
        facet->rule.add(point.x, moved({}, is_turned ? -1 : 1, point.area));
    }

    for (auto facet = facets.begin() + first; facet != facets.end(); ++facet)
    {
      if (facet->rule.area() > CutThresholds::least_area)
        rules.surfaces.set(which);
      if (!is_flat(its_shape, which, facet->rule.full()))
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

  void CutCell::choose_pieces(const std::vector<double> &volumes, const std::vector<Facet> &facets)
  {
    std::vector<double> areas(volumes.size());
    std::multimap<double, const Facet *, std::greater<>> by_area;
    for (const Facet &facet : facets)
    {
      const double area = by_area.emplace(facet.rule.area(), &facet)->first;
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
        facet.rule.reverse();
      }
      facets.push_back({own.piece, beyond, std::move(facet.rule)});
    }
  }

  Content CutCell::content(const Position &x, const Signs &signs) const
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
    for (auto &[rule, x, signs] : CellShape::divide_face(lower.shape(), upper.shape(), d,
                                                         CellShape::FacePart::rest, dim, degree))
    {
      std::array<Content, 2> sides;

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
      contact->rule.add(rule);
    }
    return contacts;
  }

} // namespace SchwarzMG::internal
