#pragma once

#include "base/stopwatch.h"
#include "discretization/brick_traces.h"
#include "discretization/coefficients.h"

namespace SchwarzMG::internal
{
  /**
   * The matrix-free interior penalty operator A = M (Mx⁻¹Lx + My⁻¹Ly + Mz⁻¹Lz + λ).
   *
   * The three sweeps of a block of cells add up in cache. Mass, right-hand side and inner product
   * are applied as the block is written, so each field passes through memory once.
   */
  template <typename Number>
  class LaplaceOperator
  {
  public:
    /// `coefficients` is null for ν = 1. They and the space must outlive the operator.
    LaplaceOperator(const Space &space, const Coefficients<Number> *coefficients, double reaction);
    LaplaceOperator(const LaplaceOperator &) = delete;
    LaplaceOperator &operator=(const LaplaceOperator &) = delete;

    const Space &space;
    const Coefficients<Number> *const coefficients;

    /// A variable λ is this times Coefficients::reaction.
    void set_reaction(const double value) { lambda = value; }
    double reaction() const { return lambda; }

    /// out = A u. Returns this rank's share of u·out.
    double vmult(Field<Number> &out, const Field<Number> &u) { return apply(out, u, nullptr); }

    /// out = b - A u, where `out` may be `b`. Returns this rank's share of out·out.
    double residual(Field<Number> &out, const Field<Number> &u, const Field<Number> &b)
    {
      return apply(out, u, &b);
    }

    /// What one call costs that reads and writes `n_fields` fields.
    Work work(int n_fields) const;

  private:
    struct Block
    {
      Index z_cell;
      Range y_cells;
      Index j, k;   ///< Its first row.
      Index n_rows; ///< In each of its planes.
    };

    double apply(Field<Number> &out, const Field<Number> &u, const Field<Number> *b);

    /// A run over some own cells of axis `d`, on the lines that start at `offset` in the field.
    CellRun<Number> run_over(int d, Range cells, const Field<Number> &u, Index offset,
                             Index face_offset) const;

    void sweep_z(const Block &block, const Field<Number> &u);

    /// Also fetches the block of the two fields that the end of apply() uses.
    void sweep_y(const Block &block, const Field<Number> &u, const Field<Number> &out,
                 const Field<Number> *b);

    /// Fills `x_terms` for one group of the block's rows, which are numbered plane by plane.
    void sweep_x(const Block &block, Index first_row, const Field<Number> &u);

    double lambda;
    StiffnessSweep<Number> sweep;
    BrickTraces<Number> traces;
    std::array<std::vector<CellFactors<Number>>, 3> cell_factors;
    std::array<std::vector<FaceFactors<Number>>, 3> face_factors;
    std::array<Layout, 3> face_layouts;
    Buffer<Number> row_mass; ///< Zero in the margins and the padding.

    Buffer<Number> yz_terms, x_terms, next_traces, x_traces, zero_row;
    Buffer<Number> u_lines, out_lines, nu_lines, face_nu_lines, face_alpha_lines;
  };
} // namespace SchwarzMG::internal
