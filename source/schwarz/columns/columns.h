#pragma once

#include "schwarz/columns/column_fit.h"
#include "schwarz/stage.h"

namespace SchwarzMG::internal::SCHWARZMG_WIDTH
{
  /**
   * Solves every other column of cells along a thin axis, like the red or the black squares of a
   * chess board. Columns do not overlap, and end at solids and at the brick's sides.
   *
   * Across a column ν is fitted and diagonalized. That leaves one banded system per mode, so the
   * cost per unknown does not grow with the length of the axis.
   */
  template <typename Number>
  class Columns final : public SmoothingStage<Number>
  {
  public:
    /// `effective` is the ν that the profiles were made of.
    Columns(const Space &space, const CellProfiles &profiles,
            const CoefficientField<double> &effective, int d, int color);

    void apply(Field<Number> &u, Field<Number> &r, Start start) override;
    Work work(Start /*start*/) const override { return cost; }

  private:
    struct Column
    {
      Index offset;
      Index n_planes;
      std::array<Buffer<Number>, 2> to_modes, to_nodes;
      LineSystems<Number> systems;

      /// Per node, the fitted ν over the true one, up to 1. Without it a column overshoots where it
      /// underrates ν, and a smooth ν in a slab diverges. Empty if the fit is good everywhere.
      std::vector<Number> scales = {};
    };

    struct Workspace
    {
      explicit Workspace(const Columns &method);

      Buffer<Number> nodal, modal, swapped;
    };

    Column make_column(const CellProfiles &profiles, const CoefficientField<double> &effective,
                       const ColumnCells &cells) const;

    /// Calls `visit(position in the column, offset in a field)` for each node.
    template <typename Visitor>
    void for_each_node(const Column &column, const Visitor &visit) const;

    /// Multiplies each plane by one matrix per direction.
    void transform(const std::array<Buffer<Number>, 2> &matrices, Index n_planes, const Number *in,
                   Index in_step, Number *out, Index out_step, Number *swapped) const;

    const Space &space;
    int d;
    std::array<int, 2> across; ///< The faster and the slower direction of a plane.

    Index row; ///< Of the matrices.
    std::vector<std::optional<Column>> columns;
    PerThread<Workspace> workspaces;
    Work cost;
  };
} // namespace SchwarzMG::internal::SCHWARZMG_WIDTH
