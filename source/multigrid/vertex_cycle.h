#pragma once

#include "low_order/twin.h"
#include "schwarz/jacobi_steps.h"

namespace SchwarzMG::internal
{
  /**
   * Two levels for a degree-1 operator on Lobatto nodes. JacobiSteps damp the jumps between the
   * cells, and the network of the vertices is solved for the rest.
   */
  template <typename Number>
  class VertexCycle
  {
  public:
    /**
     * `matrix` is `exact` in this precision. It and `floating` must outlive the cycle. The
     * `n_steps` are taken before and after the network, whose error falls by `reduction`.
     * Collective.
     */
    VertexCycle(LaplaceOperator<Number> &matrix, const LaplaceOperator<double> &exact,
                const FloatingModes &floating, int n_steps, double reduction);

    /// u ≈ A⁻¹ b
    void apply(Field<Number> &u, const Field<Number> &b);

  private:
    LaplaceOperator<Number> &matrix;
    const FloatingModes &floating;
    Twin twin;
    JacobiSteps<Number> steps;
    Field<Number> rest;
  };
} // namespace SchwarzMG::internal
