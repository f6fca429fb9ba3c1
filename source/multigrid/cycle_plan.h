#pragma once

#include "discretization/operator/coarsening.h"
#include "schwarz/smoother_plan.h"

namespace SchwarzMG::internal
{
  struct LevelPlan
  {
    Element element;
    std::array<AxisOverlap, 3> overlap;
    unsigned int pre_smoothing_steps = 0;
    unsigned int post_smoothing_steps = 0;

    Index3 margins() const
    {
      return {overlap[0].most_layers(), overlap[1].most_layers(), overlap[2].most_layers()};
    }
  };

  /// How AMG uses a VertexCycle, if it has one.
  enum class VertexUse
  {
    in_double, ///< As the preconditioner of CG.
    rounded,   ///< The same, but itself in the cycle's precision.
    bare       ///< Once, in that precision.
  };

  /// What a V-cycle is made of.
  struct CyclePlan
  {
    CoarseSolver coarse_solver = CoarseSolver::direct;
    double amg_reduction = 0.02; ///< Of the residual by AMG. It is what a cycle on a box gains.
    bool is_tame = false;        ///< Whether float suffices for more than smoothing.

    VertexUse vertices = VertexUse::in_double;

    CoarseNu coarse_nu = CoarseNu::averaged;
    SmootherPlan smoother;
    std::vector<LevelPlan> levels; ///< From coarse to fine.

    /**
     * A level's penalty is own^(1 - θ) finest^θ. With its own, it overcorrects the jumps of u,
     * which the smoother undoes only where ν is smooth. Galerkin products would have θ = 1.
     */
    double theta = 0;
  };
} // namespace SchwarzMG::internal
