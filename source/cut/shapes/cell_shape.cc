#include "cut/shapes/cell_shape.h"

#include "cut/shapes/polynomial_fit.h"

namespace SchwarzMG::internal
{
  namespace
  {
    int first_that_holds(const std::vector<CellShape::Part> &parts, const Signs signs)
    {
      for (const auto &[number, inside] : parts)
        if (inside.holds([signs](const Index i) { return (signs >> i & 1U) != 0; }))
          return number;
      return 0;
    }

    /// The first material that `is_wanted` at a point or within `slack` of it, or else -1.
    template <typename Predicate>
    int find_material(const CellShape &shape, const Position &x, const double slack,
                      const Predicate &is_wanted)
    {
      Signs signs = 0, doubtful = 0;
      for (Index i = 0; i < length(shape.level_sets); ++i)
      {
        const double value = shape.level_sets[i](x);
        signs |= Signs(value < 0) << i;
        doubtful |= Signs(std::abs(value) <= slack) << i;
      }
      for (Signs flipped = 0;; flipped = (flipped - doubtful) & doubtful)
      {
        if (const int material = shape.material_at(signs ^ flipped); is_wanted(material))
          return material;
        if (flipped == doubtful)
          return -1;
      }
    }
  } // namespace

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

  Signs CellShape::signs_at(const Position &x) const
  {
    Signs signs = 0;
    for (Index i = 0; i < length(level_sets); ++i)
      signs |= Signs(level_sets[i](x) < 0) << i;
    return signs;
  }

  int CellShape::solid_at(const Signs signs) const
  {
    return first_that_holds(solids, signs);
  }

  int CellShape::material_at(const Signs signs) const
  {
    return solid_at(signs) > 0 ? -1 : first_that_holds(materials, signs);
  }

  int CellShape::material_near(const Position &x, const double slack) const
  {
    return find_material(*this, x, slack, [](const int material) { return material >= 0; });
  }

  bool CellShape::operator==(const CellShape &other) const
  {
    std::vector<double> own, others;
    append_to(own);
    other.append_to(others);
    return own == others;
  }

  bool CellShape::connects(const Position &a, const Position &b, const int material) const
  {
    const Position step = moved(b, -1, a);
    const auto point = [&](const double t) { return moved(a, (1 + t) / 2, step); };
    std::vector<double> ends = {-1, 1};
    for (const Polynomial &f : level_sets)
    {
      const Index n = std::min(f.shape()[0] + f.shape()[1] + f.shape()[2] - 2, most_coefficients);
      std::vector<double> values;
      for (const double t : chebyshev_points(n))
        values.push_back(f(point(t)));
      const LinePolynomial::Roots roots =
        fit_polynomial({n, 1, 1}, std::move(values), ShapeThresholds::coincident / 100)
          .polynomial.along(0, {})
          .roots();
      ends.insert(ends.end(), roots.places.begin(), roots.places.begin() + roots.size);
    }
    std::sort(ends.begin(), ends.end());
    for (Index i = 0; i + 1 < length(ends); ++i)
      if (find_material(*this, point((ends[i] + ends[i + 1]) / 2), ShapeThresholds::coincident / 2,
                        [material](const int found) { return found == material; }) < 0)
        return false;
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
  }

  CellShape CellShape::read_from(const double *&numbers)
  {
    const auto take = [&] { return static_cast<Index>(*numbers++); };
    CellShape result;
    for (Index left = take(); left > 0; --left)
    {
      const Index3 shape = {take(), take(), take()};
      result.level_sets.emplace_back(shape, std::vector<double>(numbers, numbers + product(shape)));
      numbers += product(shape);
    }
    for (std::vector<Part> *parts : {&result.solids, &result.materials})
      for (Index left = take(); left > 0; --left)
      {
        const auto number = static_cast<int>(take());
        std::vector<Logic::Node> nodes(take());
        for (Logic::Node &node : nodes)
          node = {static_cast<Logic::Operation>(take()), take(), take()};
        parts->push_back({number, Logic(std::move(nodes))});
      }
    return result;
  }
} // namespace SchwarzMG::internal
