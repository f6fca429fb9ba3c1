#include "cut/pieces/arms.h"

#include "cut/pieces/crossings.h"

#include <map>
#include <set>

namespace SchwarzMG::internal
{
  namespace
  {
    /// The materials that have a component with more than one set of signs.
    std::set<int> branching_materials(const SectorRule &rule, const Components &components)
    {
      std::set<int> result;
      std::map<Index, Signs> first_signs;
      for (Index s = 0; s < length(rule.sectors); ++s)
        if (const Signs signs = rule.sectors[s].signs;
            first_signs.emplace(components.of_sector(s), signs).first->second != signs)
          result.insert(components.region(components.of_sector(s)));
      return result;
    }
  } // namespace

  std::vector<Signs> find_arms(const CellShape &shape, const SectorRule &rule,
                               const Components &components, const int dim)
  {
    const std::set<int> materials = branching_materials(rule, components);
    if (materials.empty())
      return {};

    // The given rule lacks the signs that change no material.
    const SectorRule by_signs = volume_rule(
      shape.level_sets,
      [&](const Signs signs)
      { return materials.count(shape.material_at(signs)) > 0 ? static_cast<int>(signs) : -1; },
      axes_of(dim), 1);
    std::map<std::optional<Index>, std::set<Signs>> by_component;
    double volume = 0;
    for (const auto &[points, signs] : by_signs.sectors)
    {
      const Position &x = by_signs.points[points.begin + points.size() / 2];
      volume += by_signs.volume(points);
      // Between two surfaces that are one, round-off may leave a sliver.
      if (std::count_if(shape.level_sets.begin(), shape.level_sets.end(),
                        [&](const Polynomial &f)
                        { return std::abs(f(x)) < ShapeThresholds::coincident; }) < 2)
        by_component[components.of_point(shape, x, shape.material_at(signs))].insert(signs);
    }
    // Surfaces may pass through a cell that their body does not reach.
    if (components.size() == 1 && volume > std::ldexp(1 - ShapeThresholds::coincident, dim))
      return {};

    std::set<Signs> arms;
    for (const auto &[component, members] : by_component)
      if (members.size() > 1)
        arms.insert(members.begin(), members.end());
    return {arms.begin(), arms.end()};
  }
} // namespace SchwarzMG::internal
