#include "cut/shapes/cell_shape.h"

#include "cut/shapes/polynomial_fit.h"

namespace SchwarzMG::internal
{
  namespace
  {
    /// 1 + the index of the first that holds, or 0.
    int first_that_holds(const std::vector<CellShape::Part> &parts, const Signs &signs)
    {
      for (int p = 0; p < length(parts); ++p)
        if (parts[p].inside.holds([&signs](const Index i) { return signs[i]; }))
          return p + 1;
      return 0;
    }

    /// Whether one is the other, or its negative. Both vary by 1 over the cell.
    bool have_same_zeros(const Polynomial &f, const Polynomial &g)
    {
      const auto agree = [&](const double sign)
      {
        return std::equal(f.coefficients().begin(), f.coefficients().end(),
                          g.coefficients().begin(),
                          [sign](const double a, const double b)
                          { return std::abs(a - sign * b) < ShapeThresholds::coincident; });
      };
      return f.shape() == g.shape() && (agree(1) || agree(-1));
    }

    /// The point at t on the line that runs from a at -1 to b at 1.
    Position between(const Position &a, const Position &b, const double t)
    {
      return moved(a, (1 + t) / 2, moved(b, -1, a));
    }
  } // namespace

  template <typename Predicate>
  int CellShape::find_region(const Position &x, const double slack,
                             const Predicate &is_wanted) const
  {
    constexpr Index most_doubtful = 12; // Each doubles the cases.
    Signs signs;
    std::vector<Index> doubtful;
    for (Index i = 0; i < length(level_sets); ++i)
    {
      const double value = level_sets[i](x);
      signs.set(i, value < 0);
      if (std::abs(value) <= slack && length(doubtful) < most_doubtful)
        doubtful.push_back(i);
    }
    for (Index choice = 0; choice < Index(1) << doubtful.size(); ++choice)
    {
      Signs flipped = signs;
      for (Index i = 0; i < length(doubtful); ++i)
        if ((choice >> i & 1) != 0)
          flipped.flip(doubtful[i]);
      if (const int region = region_at(flipped); is_wanted(region))
        return region;
    }
    return -1;
  }

  std::vector<Polynomial> CellShape::along_line(const Position &a, const Position &b) const
  {
    std::vector<Polynomial> lines;
    for (const Polynomial &f : level_sets)
    {
      const Index n = std::min(f.shape()[0] + f.shape()[1] + f.shape()[2] - 2, most_coefficients);
      std::vector<double> values;
      for (const double t : chebyshev_points(n))
        values.push_back(f(between(a, b, t)));
      lines.push_back(
        fit_polynomial({n, 1, 1}, std::move(values), ShapeThresholds::coincident / 100).polynomial);
    }
    return lines;
  }

  bool CellShape::stays_in(const Position &a, const Position &b,
                           const std::vector<Polynomial> &lines, const int region) const
  {
    std::vector<double> ends = {-1, 1};
    for (const Polynomial &f : lines)
    {
      const LinePolynomial::Roots roots = f.along(0, {}).roots();
      ends.insert(ends.end(), roots.places.begin(), roots.places.begin() + roots.size);
    }
    std::sort(ends.begin(), ends.end());
    for (Index i = 0; i + 1 < length(ends); ++i)
      if (find_region(between(a, b, (ends[i] + ends[i + 1]) / 2), ShapeThresholds::coincident / 2,
                      [region](const int found) { return found == region; }) < 0)
        return false;
    return true;
  }

  Polynomial normalized(Polynomial level_set, const double snap)
  {
    for (int face = 0; face < 6 && level_set.variation() > 0;)
    {
      level_set.scale(1 / level_set.variation());
      if (level_set.depends_on(face / 2) &&
          level_set.at(face / 2, face % 2 * 2. - 1).magnitude() <= snap)
        level_set = level_set.divided(face);
      else
        ++face;
    }
    return level_set;
  }

  CellShape CellShape::uniform(const int solid, const int material)
  {
    CellShape result;
    if (solid > 0)
      result.solids = {{solid, Logic::constant(true)}};
    else if (material > 0)
      result.materials = {{material, Logic::constant(true)}};
    return result;
  }

  void CellShape::add_materials(const CellShape &other)
  {
    for (Part material : other.materials)
    {
      material.inside.for_each_level_set([this](Index &i) { i += length(level_sets); });
      materials.push_back(std::move(material));
    }
    level_sets.insert(level_sets.end(), other.level_sets.begin(), other.level_sets.end());
  }

  bool CellShape::add_seams(const CellShape &other)
  {
    for (const Polynomial &f : other.level_sets)
    {
      Index place = std::find_if(level_sets.begin(), level_sets.end(),
                                 [&](const Polynomial &g) { return have_same_zeros(f, g); }) -
                    level_sets.begin();
      if (place == n_surfaces())
        level_sets.push_back(f);
      if (place >= most_surfaces_with_seams)
      {
        Index free = 0;
        while (free < most_surfaces_with_seams && (seams >> free & 1U) != 0)
          ++free;
        if (free == most_surfaces_with_seams)
          return false;
        std::swap(level_sets[free], level_sets[place]);
        for (std::vector<Part> *parts : {&solids, &materials})
          for (Part &part : *parts)
            part.inside.for_each_level_set([&](Index &i)
                                           { i = i == free    ? place
                                                 : i == place ? free
                                                              : i; });
        place = free;
      }
      seams |= 1U << place;
    }
    return true;
  }

  bool CellShape::may_cross_face(const int face) const
  {
    return std::any_of(level_sets.begin(), level_sets.end(),
                       [face](const Polynomial &f)
                       {
                         const Interval range = f.at(face / 2, face % 2 * 2 - 1).range();
                         return range.lower < 0 && range.upper > 0;
                       });
  }

  Signs CellShape::signs_at(const Position &x) const
  {
    Signs signs;
    for (Index i = 0; i < length(level_sets); ++i)
      signs.set(i, level_sets[i](x) < 0);
    return signs;
  }

  int CellShape::solid_at(const Signs &signs) const
  {
    const int place = first_that_holds(solids, signs);
    return place == 0 ? 0 : solids[place - 1].number;
  }

  int CellShape::region_at(const Signs &signs) const
  {
    const auto n_places = static_cast<int>(materials.size() + 1);
    return solid_at(signs) > 0 ? -1
                               : first_that_holds(materials, signs) +
                                   n_places * static_cast<int>(signs.mask() & seams);
  }

  int CellShape::material_of(const int region) const
  {
    const Index place = region % (length(materials) + 1);
    return region < 0 ? -1 : place == 0 ? 0 : materials[place - 1].number;
  }

  Index CellShape::body_code(const Signs &signs) const
  {
    const int solid = solid_at(signs);
    return solid > 0 ? 2 * solid + 1 : 2 * region_at(signs);
  }

  Index CellShape::pair_code(const Signs &signs, const CellShape &other,
                             const Signs &other_signs) const
  {
    return body_code(signs) << std::numeric_limits<int>::digits | other.body_code(other_signs);
  }

  Signs CellShape::deciding(const Signs &unknown, const Signs &signs) const
  {
    Signs result;
    for (const Part &solid : solids)
      if (solid.inside.find_deciding(unknown, signs, result).value_or(false))
        return result;
    for (Index i = 0; i < most_surfaces_with_seams && seams != 0; ++i)
      if ((seams >> i & 1U) != 0 && unknown[i])
        result.set(i);
    for (const Part &material : materials)
      if (material.inside.find_deciding(unknown, signs, result).value_or(false))
        break;
    return result;
  }

  Labeling CellShape::labeling() const
  {
    return {[this](const Signs &signs) { return body_code(signs); },
            [this](const Signs &unknown, const Signs &signs) { return deciding(unknown, signs); }};
  }

  bool CellShape::is_on_surface(const Position &x, const double slack) const
  {
    return std::any_of(level_sets.begin(), level_sets.end(),
                       [&](const Polynomial &f) { return std::abs(f(x)) <= slack; });
  }

  int CellShape::region_near(const Position &x, const double slack) const
  {
    return find_region(x, slack, [](const int region) { return region >= 0; });
  }

  bool CellShape::operator==(const CellShape &other) const
  {
    std::vector<double> own, others;
    append_to(own);
    other.append_to(others);
    return std::equal(own.begin(), own.end() - 1, others.begin(), others.end() - 1);
  }

  bool CellShape::connects(const Position &a, const Position &b, const int region) const
  {
    return stays_in(a, b, along_line(a, b), region);
  }

  bool CellShape::has_passage(const Position &a, const Position &b, const int region) const
  {
    const std::vector<Polynomial> lines = along_line(a, b);
    if (!stays_in(a, b, lines, region))
      return false;

    // A line must not graze a surface. One that comes near must have room to move. In a thin film
    // its ends have less.
    double room = ShapeThresholds::thinnest;
    bool is_near = false;
    for (const Polynomial &line : lines)
    {
      LinePolynomial f = line.along(0, {});
      const LinePolynomial::Roots turns = line.derivative(0).along(0, {}).roots();
      const auto grazes = [&](const double t)
      { return std::abs(f(t)) < ShapeThresholds::coincident; };
      if (grazes(-1) || grazes(1) ||
          std::any_of(turns.places.begin(), turns.places.begin() + turns.size, grazes))
        return false;
      room = std::min({room, std::abs(f(-1)) / 4, std::abs(f(1)) / 4});
      f.coefficients[0] -= std::copysign(ShapeThresholds::thinnest, f(-1));
      is_near = is_near || f.roots().size > 0;
    }
    for (int face = 0; face < 6 && is_near; ++face)
    {
      Position step = {};
      step[face / 2] = face % 2 * 2 - 1;
      if (!connects(moved(a, room, step), moved(b, room, step), region))
        return false;
    }
    return true;
  }

  void CellShape::append_to(std::vector<double> &numbers) const
  {
    const auto put = [&](const auto... values)
    { (numbers.push_back(static_cast<double>(values)), ...); };
    put(level_sets.size());
    for (const Polynomial &f : level_sets)
    {
      put(f.shape()[0], f.shape()[1], f.shape()[2]);
      numbers.insert(numbers.end(), f.coefficients().begin(), f.coefficients().end());
    }
    for (const std::vector<Part> *parts : {&solids, &materials})
    {
      put(parts->size());
      for (const auto &[number, inside] : *parts)
      {
        put(number, inside.nodes().size());
        for (const Logic::Node &node : inside.nodes())
          put(static_cast<int>(node.operation), node.first, node.second);
      }
    }
    put(seams);
  }

  std::optional<CellShape> CellShape::read_from(const double *&numbers, const double *end)
  {
    bool is_sound = true;
    const auto take = [&](const Index least, const Index most)
    {
      is_sound = is_sound && numbers < end && *numbers >= least && *numbers <= most;
      return is_sound ? static_cast<Index>(*numbers++) : least;
    };
    CellShape result;
    for (Index left = take(0, end - numbers); left > 0 && is_sound; --left)
    {
      const Index3 shape = {take(1, most_coefficients), take(1, most_coefficients),
                            take(1, most_coefficients)};
      if (product(shape) > end - numbers)
        return std::nullopt;
      result.level_sets.emplace_back(shape, std::vector<double>(numbers, numbers + product(shape)));
      numbers += product(shape);
    }
    // Far more than a cell has, and few enough for the stack and for the numbers of regions.
    constexpr Index most_nodes = 20000, most_parts = 10000;
    for (std::vector<Part> *parts : {&result.solids, &result.materials})
      for (Index left = take(0, most_parts); left > 0 && is_sound; --left)
      {
        const auto number = static_cast<int>(take(0, std::numeric_limits<BodyNumber>::max()));
        std::vector<Logic::Node> nodes(take(1, most_nodes));
        for (Logic::Node &node : nodes)
          node = {
            static_cast<Logic::Operation>(take(0, static_cast<Index>(Logic::Operation::either))),
            take(0, most_nodes), take(0, most_nodes)};
        parts->push_back({number, Logic(std::move(nodes))});
        is_sound = is_sound && parts->back().inside.is_tree_over(length(result.level_sets));
      }
    result.seams =
      take(0, (Index(1) << std::min(result.n_surfaces(), most_surfaces_with_seams)) - 1);
    return is_sound ? std::optional(std::move(result)) : std::nullopt;
  }
} // namespace SchwarzMG::internal
