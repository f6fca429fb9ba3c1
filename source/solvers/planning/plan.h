#pragma once

#include "multigrid/cycle_plan.h"
#include "solvers/problem/traits.h"

#include <schwarzmg/solvers/report.h>

namespace SchwarzMG::internal
{
  /// When the solver leaves the cycle for the twin.
  enum class TwinPolicy
  {
    never,       ///< The caller has chosen the overlap, or there is no cycle.
    last_resort, ///< The caller has asked for the cycle, so only if that would fail.
    if_cheaper
  };

  /// Settings with every `automatic` resolved. The cycle is planned whatever the method is.
  struct Plan : CyclePlan
  {
    /// Throws InvalidInput if the settings ask for what the problem rules out.
    Plan(const ProblemTraits &traits, const Settings &settings);

    Method method;
    Precision precision; ///< Of the cycle.
    Index3 n_cells;
    bool has_automatic_overlap;
    bool has_automatic_precision;
    TwinPolicy twin_policy;

    Choices describe() const;

    bool has_cycle() const { return method == Method::multigrid || method == Method::multigrid_cg; }

    /// Whether MG-CG keeps its own vectors in float, and not only those of the cycle.
    bool iterates_in_float() const { return is_tame && precision == Precision::mixed; }

    /// Whether the method holds a λ that it cannot change.
    bool holds_reaction() const
    {
      return smoother.fits || smoother.layer_axis || method == Method::low_order_cg;
    }

  private:
    void plan_smoother(const ProblemTraits &traits, const MultigridSettings &settings);
    void plan_levels(const ProblemTraits &traits, const MultigridSettings &settings);
  };

  /// It leaves the twin to change_of_course.h. Throws InvalidInput if `wanted` is ruled out.
  Method choose_method(const ProblemTraits &traits, Method wanted);

  /// Whether float has the range for this λ h² / ν.
  bool float_has_range(double reaction);
} // namespace SchwarzMG::internal
