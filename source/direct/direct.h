#pragma once

#include "base/stopwatch.h"
#include "discretization/space/space.h"

namespace SchwarzMG::internal
{
  /**
   * A⁻¹ = (Sz⊗Sy⊗Sx) (Λx ⊕ Λy ⊕ Λz + λ)⁺ (Sz⊗Sy⊗Sx)ᵀ over whole axes, for ν = 1. It takes
   * 4 (nx + ny + nz) operations per unknown. An axis's share is halved if it is symmetric, and all
   * but gone if it takes an FFT.
   */
  template <typename Number>
  class DirectSolver
  {
  public:
    /// `axes` are those of the space, or copies for a layered medium.
    static std::unique_ptr<DirectSolver> create(const Space &space, const std::vector<Axis> &axes)
    {
      return dispatch_width([&](auto bits) { return create_for<bits>(space, axes); });
    }

    virtual ~DirectSolver() = default;

    /// u = A⁻¹ b, where u may be b. In a singular problem, the u with integral zero.
    virtual void solve(Field<Number> &u, const Field<Number> &b, double reaction) = 0;

    /// Leaves the lowest mode out of u, for a problem that is all but singular.
    virtual void drop_lowest_mode(bool drop) = 0;

    virtual Work work() const = 0;

  private:
    template <Index bits>
    static std::unique_ptr<DirectSolver> create_for(const Space &space,
                                                    const std::vector<Axis> &axes);
  };
} // namespace SchwarzMG::internal
