#pragma once

#include "discretization/operator/laplace_operator.h"
#include "multigrid/cycle_plan.h"

namespace SchwarzMG::internal
{
  /// Solves the degree-1 level. It follows the λ of its operator.
  template <typename Number>
  class CoarseLevelSolver
  {
  public:
    virtual ~CoarseLevelSolver() = default;

    /// u ≈ A⁻¹ b. If A is singular, the constant in b is ignored.
    virtual void solve(Field<Number> &u, const Field<Number> &b) = 0;
  };

  /**
   * Whether AMG can work on the continuous space below the level, which has 2^dim times fewer
   * unknowns. Stretched cells have slow modes that are not continuous, and get the level's twin.
   */
  bool continuous_space_suffices(const Grid &grid);

  /// `rounded` is there if the plan's VertexUse needs it. Both must outlive the result.
  template <typename Number>
  std::unique_ptr<CoarseLevelSolver<Number>>
  make_coarse_solver(const CyclePlan &plan, LaplaceOperator<double> &matrix,
                     std::optional<LaplaceOperator<Number>> &rounded);
} // namespace SchwarzMG::internal
