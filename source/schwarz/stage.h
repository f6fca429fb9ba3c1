#pragma once

#include "base/stopwatch.h"
#include "mesh/layout.h"

namespace SchwarzMG::internal
{
  /// One part of a smoothing step. The residual is brought up to date between two of them.
  template <typename Number>
  class SmoothingStage
  {
  public:
    virtual ~SmoothingStage() = default;

    /// Adds the correction for the residual r to u. `scratch` may be r.
    virtual void add(Field<Number> &u, Field<Number> &r, Field<Number> &scratch) = 0;

    /// The same for a u that counts as 0. r stays as it is.
    virtual void set(Field<Number> &u, Field<Number> &r, Field<Number> &scratch)
    {
      u.set_zero();
      add(u, r, scratch);
    }

    /// Follows a change of λ as far as that takes no new eigenproblem.
    virtual void set_reaction(double /*reaction*/) {}

    virtual Work work(bool from_zero) const = 0;
  };
} // namespace SchwarzMG::internal
