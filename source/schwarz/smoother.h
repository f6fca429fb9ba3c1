#pragma once

#include "discretization/diffusivity.h"
#include "schwarz/schwarz.h"

namespace SchwarzMG::internal
{
  /// The Schwarz method, adapted to a variable ν by dividing the residual by ν first.
  template <typename Number>
  class Smoother
  {
  public:
    /// `nu` is null for ν = 1.
    Smoother(const Space &space, const Diffusivity<double> *nu,
             const std::array<AxisOverlap, 3> &overlap, Weight weight);

    void set_reaction(const double value) { schwarz.set_reaction(value); }

    /// Adds the correction for the residual r to u, or overwrites u with it. `scratch` may be r.
    void apply(Field<Number> &u, Field<Number> &r, Field<Number> &scratch, bool overwrite);

    Work work(const bool overwrite) const { return schwarz.work(overwrite); }

  private:
    Schwarz<Number> schwarz;
    Field<Number> scale; ///< Empty for ν = 1.
  };
} // namespace SchwarzMG::internal
