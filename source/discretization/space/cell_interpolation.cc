#include "discretization/space/cell_interpolation.h"

namespace SchwarzMG::internal
{
  CellInterpolation::CellInterpolation(const std::vector<Matrix> &matrices)
  {
    for (const Matrix &matrix : matrices)
      transposed.push_back(matrix.transposed());
  }

  const std::vector<double> &CellInterpolation::operator()(const std::vector<double> &values)
  {
    // Each stage contracts the slowest index, so the inner loop is long and contiguous, and then
    // makes the new index the fastest. After the last stage the order is [z][y][x] again.
    const std::vector<double> *in = &values;
    std::vector<double> line;
    for (Index d = length(transposed) - 1; d >= 0; --d)
    {
      const Matrix &matrix = transposed[d];
      const Index rest = length(*in) / matrix.n_rows();
      stages[d].resize(rest * matrix.n_columns());
      for (Index q = 0; q < matrix.n_columns(); ++q)
      {
        line.assign(rest, 0.);
        for (Index i = 0; i < matrix.n_rows(); ++i)
        {
          const double entry = matrix(i, q);
          for (Index r = 0; r < rest; ++r)
            line[r] += entry * (*in)[i * rest + r];
        }
        for (Index r = 0; r < rest; ++r)
          stages[d][r * matrix.n_columns() + q] = line[r];
      }
      in = &stages[d];
    }
    return *in;
  }
} // namespace SchwarzMG::internal
