#pragma once

#include "base/stopwatch.h"
#include "discretization/operator/coefficients.h"
#include "schwarz/smoother_plan.h"

namespace SchwarzMG::internal
{
  enum class Start
  {
    zero, ///< u counts as 0, whatever it holds.
    given
  };

  /// A set of subdomains that are solved for the same residual.
  template <typename Number>
  class SmoothingStage
  {
  public:
    virtual ~SmoothingStage() = default;

    /// Adds the correction for the residual r to u. Only the margins of r are used in between.
    virtual void apply(Field<Number> &u, Field<Number> &r, Start start) = 0;

    /// Follows a change of λ as far as that takes no new eigenproblem.
    virtual void set_reaction(double /*reaction*/) {}

    virtual Work work(Start start) const = 0;
  };

  template <typename Number>
  struct SmoothingStages
  {
    /// The residual is brought up to date between two groups.
    std::vector<std::vector<std::unique_ptr<SmoothingStage<Number>>>> groups;

    /// On all ranks: the cells with matrices of their own, and those of them with inner steps.
    std::array<double, 2> n_special = {};
  };

  /// Those that the plan asks for, in their order. Collective.
  template <Index bits, typename Number>
  SmoothingStages<Number>
  make_stages(const Space &space, const std::optional<Coefficients<double>> &coefficients,
              double reaction, const std::array<AxisOverlap, 3> &overlap, const SmootherPlan &plan);
} // namespace SchwarzMG::internal
