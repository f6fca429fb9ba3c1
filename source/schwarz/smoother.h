#pragma once

#include "base/profile.h"
#include "discretization/operator/laplace_operator.h"
#include "schwarz/jacobi_steps.h"
#include "schwarz/piece_sweeps.h"
#include "schwarz/stage.h"

namespace SchwarzMG::internal
{

  /**
   * The smoothing steps of one level. Each step is u ← u + S (f - A u), where S approximates A⁻¹ on
   * short scales.
   *
   * No single S is both fast and robust, so a step runs through the stages that the plan asks for.
   * Schwarz serves the cells whose subdomains share their matrices, FittedSchwarz those with a
   * rough ν or a solid nearby, and columns of cells serve thin axes. PieceSweeps over the cut cells
   * come before and after the stages.
   */
  template <typename Number>
  class Smoother
  {
  public:
    /// `coefficients` are those of `matrix` in double. Collective.
    Smoother(LaplaceOperator<Number> &matrix,
             const std::optional<Coefficients<double>> &coefficients,
             const std::array<AxisOverlap, 3> &overlap, const SmootherPlan &plan);

    /// One step towards A u = f. It leaves f as it is, and uses r for the residuals.
    void step(Field<Number> &u, Field<Number> &f, Field<Number> &r, Start start, Profile &profile);

    /// r = f - A u, for the u that the latest step has left.
    void residual_after_step(Field<Number> &r, const Field<Number> &u, const Field<Number> &f);

    /// Follows the λ of the operator as far as that takes no new eigenproblem.
    void update_reaction();

    /// The cells with matrices of their own, and those of them that take inner steps.
    const std::array<double, 2> &special_cells() const { return stages.n_special; }

  private:
    using Group = typename decltype(SmoothingStages<Number>::groups)::value_type;

    /// Applies the stages that share one residual.
    void apply_group(const Group &group, Field<Number> &u, Field<Number> &f, Field<Number> &r,
                     Start start, Profile &profile);

    LaplaceOperator<Number> &matrix;

    SmoothingStages<Number> stages;
    std::optional<PieceSweeps<Number>> pieces;

    /// The last groups are the columns, which run again after the pieces have pulled at them.
    Index n_repeated_groups = 0;

    std::optional<JacobiSteps<Number>> jacobi; ///< If set, it replaces both.
  };
} // namespace SchwarzMG::internal
