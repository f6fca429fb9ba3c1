#pragma once

#include "discretization/operator/laplace_operator.h"
#include "schwarz/stage.h"

namespace SchwarzMG::internal
{
  /**
   * Steps of Jacobi with Chebyshev's factors, each in one pass of the operator. They smooth a level
   * of degree 1 or 2 on Lobatto nodes and near-cubic cells, where subdomains would be mostly
   * overlap.
   */
  template <typename Number>
  class JacobiSteps
  {
  public:
    /// `matrix` must outlive it, and `exact` is the same in double. The diagonal keeps its λ.
    JacobiSteps(LaplaceOperator<Number> &matrix, const LaplaceOperator<double> &exact, int n_steps);

    /// Improves u towards A u = f. The arrays of u and `work` may change places.
    void apply(Field<Number> &u, const Field<Number> &f, Field<Number> &work, Start start);

    Work work(Start start) const;

  private:
    LaplaceOperator<Number> &matrix;
    std::vector<double> factors;
    Field<Number> inverse_diagonal;
  };
} // namespace SchwarzMG::internal
