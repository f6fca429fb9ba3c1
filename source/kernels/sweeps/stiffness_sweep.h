#pragma once

#include "base/matrix.h"
#include "kernels/simd/coefficient.h"
#include "kernels/sweeps/face_factors.h"

#include <vector>

namespace SchwarzMG::internal::SCHWARZMG_WIDTH
{
  template <typename Number>
  struct CellFactors
  {
    Number half_width; ///< h / 2
    Number scale;      ///< (2 / h)²
  };

  constexpr Index vectors_per_state = 4;

  /// `n_vectors` SIMD vectors of lines that lie side by side and cross the same `n_cells` cells.
  template <typename Number>
  struct CellRun
  {
    Index n_vectors = 1;
    Index n_cells = 1;
    const CellFactors<Number> *cells = nullptr; ///< [n_cells]
    const FaceFactors<Number> *faces = nullptr; ///< [n_cells + 1]

    const Number *in = nullptr;
    Index in_stride = 0; ///< From one node of a line to the next.
    Number *out = nullptr;
    Index out_stride = 0;
    bool add = false;

    /**
     * [n_vectors][v, g][lane] of the cell before and the cell after the run. If one is null, that
     * cell is part of `in`. The run before must then have left its `state`.
     */
    const Number *below = nullptr;
    const Number *above = nullptr;
    Number *state = nullptr; ///< Room for `vectors_per_state` vectors per vector of lines.

    const Number *nu = nullptr;         ///< Null for a constant diffusivity.
    Index nu_stride = 0, nu_step = 0;   ///< From one node to the next, and from cell to cell.
    const Number *face_nu = nullptr;    ///< Multiplies the FaceFactors.
    const Number *face_alpha = nullptr; ///< If not null, the flux gains this times the jump.
    Index face_stride = 0;

    /// Data laid out as `in` that are needed soon, and are fetched while this run computes.
    std::array<const Number *, 3> upcoming = {};
  };

  /**
   * Applies M⁻¹L, the 1D interior penalty operator. Widths and walls enter through scalar factors
   * only, so every cell uses the same reference matrices and the even-odd kernel. With n nodes per
   * cell it takes n/2 + 4 multiply-adds per node, and n + 4 with a variable diffusivity.
   */
  template <typename Number>
  class StiffnessSweep
  {
  public:
    /**
     * On the reference cell, `derivative` is [node][polynomial], and the rows of `traces` are the
     * outward slope and the value at the lower end, then the value and outward slope at the upper.
     */
    StiffnessSweep(const Matrix &derivative, const Matrix &traces,
                   const std::vector<double> &weights);

    void apply(const CellRun<Number> &run) const
    {
      (run.nu == nullptr ? constant_kernel : variable_kernel)(matrices, run);
    }

    /// Writes [n_vectors][v, g][lane] at one side of the cell that starts at `in`.
    void trace(const Number *in, const Index stride, const Index n_vectors, const int side,
               Number *out) const
    {
      trace_kernel(matrices, in, stride, n_vectors, side, out);
    }

    struct Matrices
    {
      std::vector<Coefficient<Number>> traces, stiffness, derivative_and_divergence, lift;
    };

  private:
    Matrices matrices;
    void (*constant_kernel)(const Matrices &, const CellRun<Number> &);
    void (*variable_kernel)(const Matrices &, const CellRun<Number> &);
    void (*trace_kernel)(const Matrices &, const Number *, Index, Index, int, Number *);
  };
} // namespace SchwarzMG::internal::SCHWARZMG_WIDTH
