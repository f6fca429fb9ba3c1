#pragma once

#include "kernels/simd/vector_operations.h"
#include "multigrid/cycle.h"
#include "solvers/iteration/iteration.h"

namespace SchwarzMG::internal
{
  /// What the methods with a `Preconditioner` share. It is like a Cycle, and its input is the
  /// residual, scaled to entries of order 1.
  template <typename Preconditioner>
  class CycleIteration : public Iteration
  {
  public:
    template <typename... Arguments>
    explicit CycleIteration(FineOperator &fine, const Arguments &...arguments)
      : fine(fine), cycle(fine.matrix(), fine.regular_reaction(), arguments..., fine.profile)
    {
    }

    void update_reaction() override { cycle.set_reaction(fine.regular_reaction()); }

    void describe(Choices &choices) const override { cycle.describe(choices); }

    void precondition(Iterate &x) override
    {
      load_input(x.b, x.norm(x.b));
      assign_scaled(x.u, unit, cycle.apply());
    }

    std::array<double, 2> relax(Iterate &x, const double residual_norm) override
    {
      load_input(x.residual(), residual_norm);
      return x.add_correction(unit, cycle.apply());
    }

  protected:
    double unit_for(const double norm) const
    {
      return norm > 0 ? norm / std::sqrt(fine.space().n_unknowns()) : 1.;
    }

    void load_input(const Field<double> &residual, const double norm)
    {
      const auto section = fine.time_pass(8 + sizeof(cycle.input()[0]), 1);
      unit = unit_for(norm);
      assign_scaled(cycle.input(), 1 / unit, residual);
    }

    FineOperator &fine;
    Preconditioner cycle;
    double unit = 1; ///< The residual is this times the cycle's input.
  };
} // namespace SchwarzMG::internal
