#pragma once

#include "base/stopwatch.h"
#include "discretization/operator/laplace_operator.h"
#include "schwarz/smoother_plan.h"

namespace SchwarzMG::internal
{
  /// One part of a smoothing step. The residual is brought up to date between two of them.
  template <typename Number>
  class SmoothingStage
  {
  public:
    virtual ~SmoothingStage() = default;

    /// Adds the correction for the residual r to u. Only the margins of r are used in between.
    virtual void add(Field<Number> &u, Field<Number> &r) = 0;

    /// The same for a u that counts as 0.
    virtual void set(Field<Number> &u, Field<Number> &r)
    {
      u.set_zero();
      add(u, r);
    }

    /// Follows a change of λ as far as that takes no new eigenproblem.
    virtual void set_reaction(double /*reaction*/) {}

    virtual Work work(bool from_zero) const = 0;
  };

  template <typename Number>
  struct SmoothingStages
  {
    std::vector<std::unique_ptr<SmoothingStage<Number>>> list;

    /// On all ranks: the cells with matrices of their own, and those of them with inner steps.
    std::array<double, 2> n_special = {};
  };

  /// Those that the plan asks for, in their order. `coefficients` is null for ν = 1. Collective.
  template <Index bits, typename Number>
  SmoothingStages<Number> make_stages(const Space &space, const Coefficients<double> *coefficients,
                                      double reaction, const std::array<AxisOverlap, 3> &overlap,
                                      const SmootherPlan &plan);
} // namespace SchwarzMG::internal
