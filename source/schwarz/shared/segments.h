#pragma once

#include "base/strips.h"
#include "discretization/space/space.h"
#include "kernels/sweeps/modal_transform.h"
#include "schwarz/subdomains/subdomains.h"

namespace SchwarzMG::internal::SCHWARZMG_WIDTH
{
  /// One direction of the subdomains that share their sweeps.
  template <typename Number>
  struct Segment
  {
    std::shared_ptr<const ModalTransform<Number>> transform;
    Range cells;              ///< Counted from the brick's first.
    std::vector<Index> nodes; ///< Offsets in the field; for x, in the transposed lines.
    Range fresh;              ///< Those of `nodes` that no earlier segment has.
    std::vector<Index> modes; ///< Offsets in the work space of the sweep.
    Index first_mode = 0;     ///< Counted over all segments.
    Index n_alike = 1;        ///< How many segments from here on are this one, moved cell by cell.
  };

  /// Shares the segments among the threads, and sets what is fresh in the order of the result.
  template <typename Number>
  Strips share_segments(std::vector<Segment<Number>> &segments, const Layout &layout, int d,
                        const AxisOverlap &overlap);

  /// The own segments of direction `d`.
  template <typename Number>
  std::vector<Segment<Number>> make_segments(const Space &space, int d, const Axis &axis,
                                             const AxisOverlap &overlap, Weight weight);
} // namespace SchwarzMG::internal::SCHWARZMG_WIDTH
