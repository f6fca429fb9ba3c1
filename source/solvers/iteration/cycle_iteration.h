#pragma once

#include "kernels/simd/vector_operations.h"
#include "multigrid/cycle.h"
#include "solvers/iteration/iteration.h"

namespace SchwarzMG::internal
{
  /// What MG and MG-CG share: a cycle whose input is the residual, scaled to entries of order 1.
  template <typename Number>
  class CycleIteration : public Iteration
  {
  public:
    CycleIteration(System &system, const Plan &plan)
      : system(system), cycle(system.matrix, reaction(), plan, system.profile)
    {
    }

    void update_reaction() override { cycle.set_reaction(reaction()); }

    void describe(Choices &choices) const override { cycle.describe(choices); }

    void precondition() override
    {
      load_input(system.b, system.norm(system.b));
      assign_scaled(system.u, unit, cycle.apply());
    }

  protected:
    double reaction() const { return system.regular_reaction(); }

    double unit_for(const double norm) const
    {
      return norm > 0 ? norm / std::sqrt(system.matrix.space.n_unknowns()) : 1.;
    }

    void load_input(const Field<double> &residual, const double norm)
    {
      const Profile::Section section(system.profile, Kernel::vector_updates,
                                     system.pass(8 + sizeof(Number), 1));
      unit = unit_for(norm);
      assign_scaled(cycle.input(), 1 / unit, residual);
    }

    System &system;
    Cycle<Number> cycle;
    double unit = 1; ///< The residual is this times the cycle's input.
  };

} // namespace SchwarzMG::internal
