#include "multigrid/level.h"

namespace SchwarzMG::internal
{
  namespace
  {
    double penalty_scale(const CyclePlan &plan, const Index index)
    {
      const auto penalty_of = [](const LevelPlan &level)
      { return level.element.degree * (level.element.degree + 1.); };
      return std::pow(penalty_of(plan.levels.back()) / penalty_of(plan.levels[index]), plan.theta);
    }
  } // namespace

  Level::Level(const Level &finer, const CyclePlan &plan, const Index index)
    : own_space(std::make_unique<Space>(finer.space().domain, plan.levels[index].element,
                                        plan.levels[index].margins(), penalty_scale(plan, index))),
      own_coefficients(finer.coefficients() == nullptr
                         ? nullptr
                         : std::make_unique<Coefficients<double>>(
                             coarsen(finer.space(), *finer.coefficients(), *own_space,
                                     index > 0 ? plan.coarse_nu : CoarseNu::averaged))),
      its_space(own_space.get()), its_coefficients(own_coefficients.get())
  {
  }

  std::vector<Level> make_levels(const LaplaceOperator<double> &top, const CyclePlan &plan)
  {
    std::vector<Level> levels;
    levels.emplace_back(top);
    for (Index index = length(plan.levels) - 2; index >= 0; --index)
      levels.insert(levels.begin(), Level(levels.front(), plan, index));
    return levels;
  }
} // namespace SchwarzMG::internal
