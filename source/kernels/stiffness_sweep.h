#pragma once

#include "base/matrix.h"
#include "kernels/coefficient.h"

#include <vector>

namespace SchwarzMG::internal
{
  /**
   * One face of a 1D mesh. From the value v and the outward reference slope g of the cells below
   * (-) and above (+) it, jump = v⁻ - v⁺ and flux = penalty jump - lower_slope g⁻ + upper_slope g⁺.
   * Beyond a wall v and g are zero.
   */
  template <typename Number>
  struct FaceFactors
  {
    Number penalty = 0;
    Number lower_slope = 0;
    Number upper_slope = 0;
    Number share = 0; ///< The weight of either side in the average: 1/2 inside, 1 or 0 at a wall.
  };

  template <typename Number>
  struct CellFactors
  {
    Number half_width; ///< h / 2
    Number scale;      ///< (2 / h)²
  };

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

    /// [n_vectors][v, g][lane] of the cell before the run. Replaced by those of its last cell.
    Number *below = nullptr;
    const Number *above = nullptr; ///< The same of the cell after the run.

    const Number *nu = nullptr;         ///< Laid out as `in`. Null for a constant diffusivity.
    const Number *face_nu = nullptr;    ///< Multiplies the FaceFactors.
    const Number *face_alpha = nullptr; ///< If not null, the flux gains this times the jump.
    Index face_stride = 0;

    /// Data laid out as `in` that are needed soon, and are fetched while this run computes.
    std::array<const Number *, 2> upcoming = {};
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
      std::vector<Coefficient<Number>> traces, derivative, stiffness, divergence;
    };

  private:
    Matrices matrices;
    void (*constant_kernel)(const Matrices &, const CellRun<Number> &);
    void (*variable_kernel)(const Matrices &, const CellRun<Number> &);
    void (*trace_kernel)(const Matrices &, const Number *, Index, Index, int, Number *);
  };
} // namespace SchwarzMG::internal
