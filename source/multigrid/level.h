#pragma once

#include "discretization/operator/laplace_operator.h"
#include "multigrid/cycle_plan.h"

namespace SchwarzMG::internal
{
  /// The space and the coefficients of one degree. Each is discretized anew on the same mesh.
  class Level
  {
  public:
    /// The finest level, which is the operator's. Its space must have that level's margins.
    explicit Level(const LaplaceOperator<double> &top)
      : its_space(&top.space), its_coefficients(top.coefficients)
    {
    }

    /// The level `index` of the plan, from the one above it. Collective.
    Level(const Level &finer, const CyclePlan &plan, Index index);

    const Space &space() const { return *its_space; }

    /// Null for ν = 1.
    const Coefficients<double> *coefficients() const { return its_coefficients; }

  private:
    std::unique_ptr<const Space> own_space;
    std::unique_ptr<const Coefficients<double>> own_coefficients;
    const Space *its_space;
    const Coefficients<double> *its_coefficients;
  };

  /// All levels of a plan, from coarse to fine. Collective.
  std::vector<Level> make_levels(const LaplaceOperator<double> &top, const CyclePlan &plan);
} // namespace SchwarzMG::internal
