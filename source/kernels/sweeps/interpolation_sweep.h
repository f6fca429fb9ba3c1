#pragma once

#include "base/matrix.h"
#include "kernels/simd/coefficient.h"

#include <vector>

namespace SchwarzMG::internal::SCHWARZMG_WIDTH
{
  /// Lines of SIMD vectors at regular distances: node i of line l is at l * step + i * stride.
  template <typename Number>
  struct StridedLines
  {
    Number *data;
    Index stride;
    Index step;
  };

  /// Multiplies the lines of a cell by the interpolation between two degrees, or by its transpose.
  template <typename Number>
  class InterpolationSweep
  {
  public:
    /// `matrix` is [fine node][coarse node], for symmetric nodes and degrees that it supports().
    explicit InterpolationSweep(const Matrix &matrix);

    /// Kernels exist for halving any degree, and for going from a low degree straight to 1.
    static constexpr bool supports(const int fine_degree, const int coarse_degree)
    {
      return coarse_degree == (fine_degree + 1) / 2 || (coarse_degree == 1 && fine_degree <= 4);
    }

    void refine(const StridedLines<const Number> &coarse, const StridedLines<Number> &fine,
                const Index n_lines, const bool add) const
    {
      refine_kernel(forward.data(), coarse, fine, n_lines, add);
    }

    void coarsen(const StridedLines<const Number> &fine, const StridedLines<Number> &coarse,
                 const Index n_lines) const
    {
      coarsen_kernel(backward.data(), fine, coarse, n_lines, false);
    }

  private:
    using Kernel = void (*)(const Coefficient<Number> *, StridedLines<const Number>,
                            StridedLines<Number>, Index, bool);
    std::vector<Coefficient<Number>> forward, backward;
    Kernel refine_kernel = nullptr;
    Kernel coarsen_kernel = nullptr;
  };
} // namespace SchwarzMG::internal::SCHWARZMG_WIDTH
