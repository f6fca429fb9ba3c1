#pragma once

#include "postprocess/nodal_field.h"

namespace SchwarzMG::internal
{
  /// The sets of cells on which u is known only up to a constant.
  struct FreeConstants
  {
    Index count = 0;
    std::vector<Index> of_cell =
      {}; ///< Per own cell its set, or -1. Empty if there is none, or one for all.

    std::vector<Index> of_piece = {}; ///< The same per own piece.

    Index set_of(const NodalField &field, const Index3 &cell) const
    {
      return of_cell.empty() ? count - 1 : of_cell[flatten(cell, field.layout.n_cells)];
    }
  };

  struct ErrorNorms
  {
    double l2 = 0;
    double maximum = 0;
    std::vector<double> offsets =
      {}; ///< Per own cell, the constant that was removed from the error first.
    std::vector<double> piece_offsets = {};
  };

  /// The P+2 Gauss points on which errors are taken.
  Rule error_rule(const Element &element);

  /// Over the open cells, and over the pieces by their own rules. Collective.
  ErrorNorms compute_errors(const NodalField &field, const Sampler &exact,
                            const FreeConstants &constants);
} // namespace SchwarzMG::internal
