#include "kernels/dense/factorizations.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace SchwarzMG::internal
{
  namespace
  {
    /// target -= factor * source, from the cache line of entry `first` to the end of the rows.
    void subtract_row(double *target, const double factor, const double *source, const Index first,
                      const Index stride)
    {
#pragma omp simd
      for (Index j = first / cache_line<double> * cache_line<double>; j < stride; ++j)
        target[j] -= factor * source[j];
    }

    void scale_row(double *row, const double factor, const Index stride)
    {
      for (Index j = 0; j < stride; ++j)
        row[j] *= factor;
    }

    void substitute_back(const Block &factor, Block &b, const Skip skip)
    {
      vectorized(
        [&]
        {
          for (Index i = b.n_rows() - 1; i >= 0; --i)
          {
            for (Index k = i + 1; k < b.n_rows(); ++k)
              subtract_row(b[i], factor[i][k], b[k], skip == Skip::below_diagonal_of_b ? k : 0,
                           b.stride());
            scale_row(b[i], factor[i][i] == 0 ? 0. : 1 / factor[i][i], b.stride());
          }
        });
    }
  } // namespace

  Block inverse_factor(const Block &matrix, const double shift)
  {
    const Index n = matrix.n_rows(), stride = matrix.stride();
    Block factor = matrix;

    vectorized(
      [&]
      {
        for (Index i = 0; i < n; ++i)
        {
          double *row = factor[i];
          row[i] *= 1 + shift;
          for (Index k = 0; k < i; ++k)
            subtract_row(row, factor[k][i], factor[k], i, stride);
          std::fill_n(row, i, 0.);

          scale_row(row, row[i] > 0 ? 1 / std::sqrt(row[i]) : 0., stride);
        }
      });
    Block result = Block::identity(n);
    substitute_back(factor, result, Skip::below_diagonal_of_b);
    return result;
  }

  void solve_triangular(const Block &factor, Block &b)
  {
    substitute_back(factor, b, Skip::nothing);
  }

  Block inverse(Block matrix)
  {
    const Index n = matrix.n_rows(), stride = matrix.stride();
    Block result = Block::identity(n);
    vectorized(
      [&]
      {
        for (Index k = 0; k < n; ++k)
        {
          Index pivot = k;
          for (Index i = k + 1; i < n; ++i)
            pivot = std::abs(matrix[i][k]) > std::abs(matrix[pivot][k]) ? i : pivot;
          const double scale = 1 / matrix[pivot][k];
          for (Block *side : {&matrix, &result})
          {
            if (pivot != k)
              std::swap_ranges((*side)[k], (*side)[k] + stride, (*side)[pivot]);
            scale_row((*side)[k], scale, stride);
          }
          for (Index i = 0; i < n; ++i)
            if (i != k)
            {
              subtract_row(result[i], matrix[i][k], result[k], 0, stride);
              subtract_row(matrix[i], matrix[i][k], matrix[k], k, stride);
            }
        }
      });
    return result;
  }

  double eigenvalue_bound(Block matrix)
  {
    // The Frobenius norm of a power of the matrix.
    constexpr int n_squarings = 3;
    double bound = 1;
    for (int step = 0;; ++step)
    {
      const Index size = matrix.n_rows() * matrix.stride();
      const double norm = std::sqrt(std::inner_product(matrix[0], matrix[0] + size, matrix[0], 0.));
      bound *= std::pow(norm, std::ldexp(1., -step));
      if (step == n_squarings || norm == 0)
        return bound;
      scale_row(matrix[0], 1 / norm, size);
      matrix = matrix * matrix;
    }
  }
} // namespace SchwarzMG::internal
