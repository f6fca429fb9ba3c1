#pragma once

#include "discretization/space/space.h"
#include "kernels/sweeps/stiffness_sweep.h"

namespace SchwarzMG::internal::SCHWARZMG_WIDTH
{
  /**
   * The value and the outward slope of a field just beyond each side of the brick: all that the
   * operator needs from the neighbouring ranks, or from the far end of a periodic axis. Beyond a
   * wall they are zero.
   *
   * In y and z they are [vector of the side][value, slope][lane], as StiffnessSweep reads them.
   * In x they are [row][value, slope], and present only if that axis is cut between ranks.
   */
  template <typename Number>
  class BrickTraces
  {
  public:
    BrickTraces(const Space &space, const StiffnessSweep<Number> &sweep);

    void update(const Field<Number> &u);

    Number *beyond(const int d, const int side) { return values[d].data() + side * upper[d]; }

  private:
    void compute(const Field<Number> &u, int d, int side, Number *traces) const;

    const Space &space;
    const StiffnessSweep<Number> &sweep;
    std::array<Buffer<Number>, 3> values;
    Index3 upper = {}; ///< Where the upper side starts in them.
    std::vector<Exchange> exchanges;
  };
} // namespace SchwarzMG::internal::SCHWARZMG_WIDTH
