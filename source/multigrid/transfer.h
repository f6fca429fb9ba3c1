#pragma once

#include "base/stopwatch.h"
#include "discretization/space/space.h"

namespace SchwarzMG::internal
{
  /**
   * The prolongation I⊗I⊗I, where I interpolates a 1D polynomial from the coarse nodes to the fine
   * ones, and its transpose as the restriction.
   *
   * A coarse function is also a fine one, so the prolongation is exact. DG functions of different
   * cells are independent, so nothing is sent between ranks.
   */
  template <typename Number>
  class Transfer
  {
  public:
    static std::unique_ptr<Transfer> create(const Space &fine, const Space &coarse)
    {
      return dispatch_width([&](auto bits) { return create_for<bits>(fine, coarse); });
    }

    virtual ~Transfer() = default;

    virtual void prolongate_and_add(Field<Number> &fine_field,
                                    const Field<Number> &coarse_field) = 0;
    virtual void restrict(Field<Number> &coarse_field, const Field<Number> &fine_field) = 0;

    /// What one call costs that reads and writes the fine field `n_passes` times.
    virtual Work work(int n_passes) const = 0;

  private:
    template <Index bits>
    static std::unique_ptr<Transfer> create_for(const Space &fine, const Space &coarse);
  };
} // namespace SchwarzMG::internal
