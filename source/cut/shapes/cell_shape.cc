#include "cut/shapes/cell_shape.h"

#include "cut/shapes/polynomial_fit.h"

namespace SchwarzMG::internal
{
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

  CellShape CellShape::uniform(const int solid)
  {
    return solid == 0 ? CellShape() : CellShape{{}, {{solid, Logic::constant(true)}}};
  }

  int CellShape::solid_at(const Signs signs) const
  {
    for (const auto &[solid, inside] : solids)
      if (inside.holds([signs](const Index i) { return (signs >> i & 1U) != 0; }))
        return solid;
    return 0;
  }

  bool CellShape::is_open(const Position &x, const double slack) const
  {
    Signs signs = 0, doubtful = 0;
    for (Index i = 0; i < length(level_sets); ++i)
    {
      const double value = level_sets[i](x);
      signs |= Signs(value < 0) << i;
      doubtful |= Signs(std::abs(value) <= slack) << i;
    }
    for (Signs flipped = doubtful;; flipped = (flipped - 1) & doubtful)
    {
      if (solid_at(signs ^ flipped) == 0)
        return true;
      if (flipped == 0)
        return false;
    }
  }

  bool CellShape::connects(const Position &a, const Position &b) const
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
      if (!is_open(point((ends[i] + ends[i + 1]) / 2), ShapeThresholds::coincident / 2))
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
    put(solids.size());
    for (const auto &[solid, inside] : solids)
    {
      put(solid, inside.nodes().size());
      for (const Logic::Node &node : inside.nodes())
        put(static_cast<int>(node.operation), node.first, node.second);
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
    for (Index left = take(); left > 0; --left)
    {
      const auto solid = static_cast<int>(take());
      std::vector<Logic::Node> nodes(take());
      for (Logic::Node &node : nodes)
        node = {static_cast<Logic::Operation>(take()), take(), take()};
      result.solids.push_back({solid, Logic(std::move(nodes))});
    }
    return result;
  }
} // namespace SchwarzMG::internal
