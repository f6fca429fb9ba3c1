#pragma once

#include "base/matrix.h"

#include <vector>

namespace SchwarzMG::internal
{
  /**
   * Applies one 1D matrix in each direction to the values [z][y][x] of a cell. This sum
   * factorization serves set-up and output, where dealii::FEValues would store n⁶ numbers.
   */
  class CellInterpolation
  {
  public:
    CellInterpolation(const int dim, const Matrix &matrix)
      : CellInterpolation(std::vector<Matrix>(dim, matrix))
    {
    }
    explicit CellInterpolation(const std::vector<Matrix> &matrices);

    /// The result stays valid until the next call.
    const std::vector<double> &operator()(const std::vector<double> &values);

  private:
    std::vector<Matrix> transposed;
    std::array<std::vector<double>, 3> stages;
  };
} // namespace SchwarzMG::internal
