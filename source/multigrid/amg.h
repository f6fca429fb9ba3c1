#pragma once

#include "discretization/operator/laplace_operator.h"

namespace SchwarzMG::internal
{
  inline bool continuous_space_suffices(const Grid &grid)
  {
    return grid.aspect_ratio() <= 2.5;
  }

  /**
   * One symmetric V-cycle of Trilinos ML for a degree-1 GLL operator.
   *
   * Where it can, it works on the continuous Q1 space below that level, which has 2^dim times
   * fewer unknowns, with Jacobi steps for the jumps. Stretched cells have slow modes that are
   * not continuous; then ML gets the assembled discontinuous level.
   */
  class AlgebraicMultigrid
  {
  public:
    explicit AlgebraicMultigrid(LaplaceOperator<double> &matrix);
    ~AlgebraicMultigrid();

    /// z ≈ A⁻¹ r. The hierarchy is rebuilt when λ has changed by more than a factor of 2.
    void vmult(Field<double> &z, const Field<double> &r);

  private:
    struct Hierarchy;

    LaplaceOperator<double> &matrix;
    std::unique_ptr<Hierarchy> hierarchy;
  };
} // namespace SchwarzMG::internal
