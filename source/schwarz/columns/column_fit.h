#pragma once

#include "kernels/dense/line_systems.h"
#include "kernels/sweeps/modal_transform.h"
#include "schwarz/fitted/cell_profiles.h"

namespace SchwarzMG::internal::SCHWARZMG_WIDTH
{
  /// A run of domain cells along a thin axis.
  struct ColumnCells
  {
    int d;
    Index3 first; ///< An own cell.
    Index count;

    Index3 operator[](const Index c) const { return with(first, d, first[d] + c); }
  };

  /// One direction across a column, for ν = 1 on the column's axis.
  struct CrossFit
  {
    Modes modes;                ///< In 2D, the second direction has one mode.
    std::vector<double> ratios; ///< The fitted shape of ν, by node.
  };

  /**
   * Fits direction `e` by the mean shape of ν in the column's cells. A side sees the mean
   * ratio to its neighbours, but at least 1: less would underrate single faces and overshoot.
   */
  CrossFit fit_across(const Space &space, const CellProfiles &profiles, const ColumnCells &column,
                      int e);

  /// The systems along a column, with its true profile of ν: one per pair of modes across it.
  template <typename Number>
  LineSystems<Number> systems_along(const Space &space, const CellProfiles &profiles,
                                    const ColumnCells &column, const std::array<int, 2> &across,
                                    const std::array<CrossFit, 2> &fits);
} // namespace SchwarzMG::internal::SCHWARZMG_WIDTH
