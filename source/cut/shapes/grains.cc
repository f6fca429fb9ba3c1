// The division of a material of many balls into grains.

#include "base/disjoint_sets.h"
#include "cut/shapes/cell_shape.h"

#include <map>

namespace SchwarzMG::internal
{
  namespace
  {
    /// The cosine between the normals of two balls at their edge. It is -1 if they only touch.
    /// Above this one the groove is wider than 60 degrees, and the neck than half of a ball.
    constexpr double least_cosine_in_grain = -0.5;

    double cosine_between(const Sphere &f, const Sphere &g)
    {
      return (dot(f.b, g.b) - 2 * (f.a * g.c + g.a * f.c)) /
             std::sqrt(f.squared_slope() * g.squared_slope());
    }

    bool is_union_of_balls(const CellShape::Part &body, const Spheres &spheres)
    {
      const std::vector<Logic::Node> &nodes = body.inside.nodes();
      return std::all_of(nodes.begin(), nodes.end(),
                         [&](const Logic::Node &node)
                         {
                           return node.operation == Logic::Operation::negative
                                    ? spheres.list[node.first].a > 0
                                    : node.operation != Logic::Operation::opposite &&
                                        node.operation != Logic::Operation::both;
                         });
    }
  } // namespace

  void CellShape::divide_into_grains()
  {
    const std::optional<Spheres> round = n_surfaces() > 1 ? spheres() : std::nullopt;
    const auto is_granular = [&](const Part &body) { return is_union_of_balls(body, *round); };
    has_grains = round && std::all_of(solids.begin(), solids.end(), is_granular) &&
                 std::all_of(materials.begin(), materials.end(), is_granular);
    if (!has_grains)
      return;
    for (Part &material : std::exchange(materials, {}))
    {
      std::vector<Index> balls;
      material.inside.for_each_level_set([&](const Index ball) { balls.push_back(ball); });
      DisjointSets sets(length(balls));
      for (Index i = 0; i < length(balls); ++i)
        for (Index j = 0; j < i; ++j)
          if (cosine_between(round->list[balls[i]], round->list[balls[j]]) > least_cosine_in_grain)
            sets.join(i, j);
      std::map<Index, Logic> grains;
      for (Index i = 0; i < length(balls); ++i)
        if (const auto [grain, is_new] = grains.emplace(sets.find(i), Logic::negative(balls[i]));
            !is_new)
          grain->second = std::move(grain->second) | Logic::negative(balls[i]);
      if (grains.size() < 2)
        materials.push_back(std::move(material));
      else
        for (auto &[first, inside] : grains)
          materials.push_back({material.number, std::move(inside)});
    }
  }
} // namespace SchwarzMG::internal
