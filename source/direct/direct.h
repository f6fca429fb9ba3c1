#pragma once

#include "base/stopwatch.h"
#include "discretization/space.h"
#include "kernels/modal_transform.h"

namespace SchwarzMG::internal
{
  /**
   * A⁻¹ = (Sz⊗Sy⊗Sx) (Λx ⊕ Λy ⊕ Λz + λ)⁺ (Sz⊗Sy⊗Sx)ᵀ over whole axes, for ν = 1. It takes
   * 4 (nx + ny + nz) operations per unknown, and half of an axis's share if that is symmetric.
   *
   * The modes are stored in the bricks just as the nodes are. To transform an axis that is cut, the
   * ranks along it trade their parts so that each has some whole lines, and trade them back.
   */
  class DirectSolver
  {
  public:
    /// `axes` are those of the space, or copies for a layered medium.
    DirectSolver(const Space &space, const std::vector<Axis> &axes);

    /// u = A⁻¹ b, where u may be b. In a singular problem, the u with integral zero.
    void solve(Field<double> &u, const Field<double> &b, double reaction);

    /// Leaves the lowest mode out of u, for a problem that is all but singular.
    void drop_lowest_mode(const bool drop) { drops_lowest_mode = drop; }

    Work work() const;

  private:
    enum class Step
    {
      to_modes,
      solve,
      to_nodes
    };

    struct Direction
    {
      std::unique_ptr<ModalTransform<double>> transform;
      Index n_vectors = 0; ///< SIMD vectors of lines through the brick.
      Index n_panels = 0;
      Index part_size = 0; ///< Of one rank's part of a panel.

      /// Of each node of the axis: in `panel`, and in `arrived` if the axis is cut.
      std::vector<Index> panel_offsets, arrived_offsets;
      std::vector<Message> sends, receives;
    };

    void prepare_trade(int d);

    /// Where vector `v` of the lines in y or z starts in a field, and which row is line `r` in x.
    Index vector_offset(int d, Index v) const;
    Index row_offset(Index r) const;

    /// Copies the own part of a panel of lines from a field to [node][panel_width], or back.
    void read_panel(int d, Index p, const Field<double> &field, double *target);
    void write_panel(int d, Index p, const double *source, Field<double> &field);

    /// Fills `shifts` with λ plus the eigenvalues of the other two directions.
    void fill_shifts(int d, Index p, double reaction);

    void transform_panel(int d, Index p, Step step, double reaction, double *data,
                         const Index *offsets);
    void sweep(int d, Step step, double reaction, const Field<double> &in, Field<double> &out);

    const Space &space;
    bool drops_lowest_mode = false;
    std::array<Direction, 3> directions;
    std::vector<int> order; ///< The last is solved in one go, so a cut axis goes there.
    std::array<std::vector<double>, 3> own_eigenvalues;
    Buffer<double> panel, result, row_lines, shifts, spare_row, leaving, arrived;
  };
} // namespace SchwarzMG::internal
