#pragma once

#include "discretization/space.h"
#include "kernels/modal_transform.h"
#include "schwarz/subdomains.h"

namespace SchwarzMG::internal::SCHWARZMG_WIDTH
{
  /// One direction of the subdomains that share their sweeps.
  template <typename Number>
  struct Piece
  {
    std::shared_ptr<const ModalTransform<Number>> transform;
    Range cells;              ///< Counted from the brick's first.
    std::vector<Index> nodes; ///< Offsets in the field; for x, in the transposed lines.
    Range fresh;              ///< Those of `nodes` that no earlier piece has.
    std::vector<Index> modes; ///< Offsets in the work space of the sweep.
    Index first_mode = 0;     ///< Counted over all pieces.
    Index n_alike = 1;        ///< How many pieces from here on are this one, moved cell by cell.
  };

  /// The own pieces of direction `d`.
  template <typename Number>
  std::vector<Piece<Number>> make_pieces(const Space &space, int d, const Axis &axis,
                                         const AxisOverlap &overlap, Weight weight);
} // namespace SchwarzMG::internal::SCHWARZMG_WIDTH
