#pragma once

#include "base/index.h"

#include <vector>

namespace SchwarzMG::internal
{
  /// Row-major storage for the 1D matrices. It keeps deal.II's headers out of the solver core.
  class Matrix
  {
  public:
    Matrix() = default;
    Matrix(const Index n_rows, const Index n_columns)
      : rows(n_rows), columns(n_columns), values(n_rows * n_columns)
    {
    }

    Index n_rows() const { return rows; }
    Index n_columns() const { return columns; }

    double &operator()(const Index i, const Index j) { return values[i * columns + j]; }
    double operator()(const Index i, const Index j) const { return values[i * columns + j]; }

    const std::vector<double> &entries() const { return values; }

    void set_zero() { values.assign(values.size(), 0.); }

    Matrix transposed() const
    {
      Matrix result(columns, rows);
      for (Index i = 0; i < rows; ++i)
        for (Index j = 0; j < columns; ++j)
          result(j, i) = (*this)(i, j);
      return result;
    }

  private:
    Index rows = 0;
    Index columns = 0;
    std::vector<double> values;
  };
} // namespace SchwarzMG::internal
