#pragma once

#include "base/threads.h"
#include "kernels/sweeps/modal_transform.h"

namespace SchwarzMG::internal::SCHWARZMG_WIDTH
{
  /**
   * out[k][i] = Σ_c in[c][i] (cos + sin)(2π k c / n_cells) on a line of SIMD vectors, where i is
   * the node in a cell. Up to the factor n_cells it is its own inverse. It needs
   * SCHWARZMG_WITH_FFT.
   */
  template <typename Number>
  class Hartley
  {
  public:
    Hartley(Index n_cells, Index nodes_per_cell);
    ~Hartley();

    /// Node i of cell c lies at offsets[c * nodes_per_cell + i]. `out` may be `in`.
    void apply(const Number *in, const Index *in_offsets, Number *out,
               const Index *out_offsets) const;

  private:
    struct Fourier;

    Index n_cells, n;
    PerThread<Fourier> transforms;
  };
} // namespace SchwarzMG::internal::SCHWARZMG_WIDTH
