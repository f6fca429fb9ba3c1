#pragma once

#include "discretization/laplace_operator.h"
#include "multigrid/cycle_plan.h"

namespace SchwarzMG::internal
{
  /// Solves the degree-1 level, always in double. It follows the λ of its operator.
  class CoarseLevelSolver
  {
  public:
    virtual ~CoarseLevelSolver() = default;

    /// u ≈ A⁻¹ b. It may overwrite b, from which it first removes the constant if A is singular.
    virtual void solve(Field<double> &u, Field<double> &b) = 0;
  };

  /// The operator must outlive the result.
  std::unique_ptr<CoarseLevelSolver> make_coarse_solver(const CyclePlan &plan,
                                                        LaplaceOperator<double> &matrix);
} // namespace SchwarzMG::internal
