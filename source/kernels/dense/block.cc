#include "kernels/dense/block.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace SchwarzMG::internal
{
  namespace
  {
    const BlockKernels &kernels()
    {
      static const BlockKernels chosen =
        dispatch_width([](auto bits) { return block_kernels<bits>(); });
      return chosen;
    }
  } // namespace

  Block Block::identity(const Index size)
  {
    Block result(size, size);
    for (Index i = 0; i < size; ++i)
      result[i][i] = 1;
    return result;
  }

  void Block::reinit(const Index n_rows, const Index n_columns)
  {
    rows = n_rows;
    columns = n_columns;
    entries.assign(rows * stride(), 0.);
  }

  Block Block::leading(const Index n_rows, const Index n_columns) const
  {
    Block result(n_rows, n_columns);
    for (Index i = 0; i < n_rows; ++i)
      std::copy_n((*this)[i], n_columns, result[i]);
    return result;
  }

  Block Block::transposed() const
  {
    Block result(columns, rows);
    const Index from = stride(), to = result.stride();
    for (Index i = 0; i < rows; ++i)
      for (Index j = 0; j < columns; ++j)
        result.entries[j * to + i] = entries[i * from + j];
    return result;
  }

  void Block::add(const double factor, const Block &other)
  {
    for (Index i = 0; i < rows; ++i)
    {
      double *own = (*this)[i];
      const double *theirs = other[i];
      for (Index j = 0; j < columns; ++j)
        own[j] += factor * theirs[j];
    }
  }

  void Block::mirror()
  {
    double *first = entries.data();
    for (Index i = 0, step = stride(); i < rows; ++i)
      for (Index j = 0; j < i; ++j)
        first[i * step + j] = first[j * step + i];
  }

  void Block::vmult_add(double *y, const double *x) const
  {
    kernels().vmult_add(entries.data(), rows, stride(), x, y);
  }

  void Block::Tvmult_add(double *y, const double *x) const
  {
    kernels().Tvmult_add(entries.data(), rows, stride(), x, y);
  }

  void add_product(const BlockProduct &product)
  {
    kernels().multiply(product);
  }

  void add_product(Block &c, const Block &a, const Block &b, const Skip skip)
  {
    kernels().multiply({a[0], a.stride(), 1, b[0], b.stride(), c[0], c.stride(), c.n_rows(),
                        b.n_rows(), c.n_columns(), skip});
  }

  void add_transposed_product(Block &c, const Block &a, const Block &b, const Skip skip)
  {
    kernels().multiply({a[0], 1, a.stride(), b[0], b.stride(), c[0], c.stride(), c.n_rows(),
                        b.n_rows(), c.n_columns(), skip});
  }

  Block operator*(const Block &a, const Block &b)
  {
    Block result(a.n_rows(), b.n_columns());
    add_product(result, a, b);
    return result;
  }

  void add_symmetrized(Block &sum, const Block &half)
  {
    const double *entries = half[0];
    for (Index i = 0, n = sum.n_rows(), stride = half.stride(); i < n; ++i)
    {
      double *row = sum[i];
      for (Index j = 0; j < n; ++j)
        row[j] += entries[i * stride + j] + entries[j * stride + i];
    }
  }

  double eigenvalue_bound(Block matrix)
  {
    // The Frobenius norm of a power of the matrix.
    constexpr int n_squarings = 3;
    double bound = 1;
    Block square;
    for (int step = 0;; ++step)
    {
      const Index size = matrix.n_rows() * matrix.stride();
      double sum = 0;
      const double *entries = matrix[0];
#pragma omp simd reduction(+ : sum)
      for (Index i = 0; i < size; ++i)
        sum += entries[i] * entries[i];
      const double norm = std::sqrt(sum);
      bound *= std::pow(norm, std::ldexp(1., -step));
      if (step == n_squarings || norm == 0)
        return bound;
      std::transform(matrix[0], matrix[0] + size, matrix[0],
                     [scale = 1 / norm](const double x) { return scale * x; });
      square.reinit(matrix.n_rows(), matrix.n_rows());
      add_product(square, matrix, matrix, Skip::below_diagonal_of_c);
      square.mirror();
      std::swap(matrix, square);
    }
  }

  template <typename Number>
  void PackedBlocks<Number>::vmult_add(const Index number, double *y, const double *x) const
  {
    if constexpr (std::is_same_v<Number, float>)
      kernels().float_vmult_add(&entries[number * rows * stride], rows, stride, x, y);
    else
      kernels().vmult_add(&entries[number * rows * stride], rows, stride, x, y);
  }

  template <typename Number>
  void PackedBlocks<Number>::Tvmult_add(const Index number, double *y, const double *x) const
  {
    if constexpr (std::is_same_v<Number, float>)
      kernels().float_Tvmult_add(&entries[number * rows * stride], rows, stride, x, y);
    else
      kernels().Tvmult_add(&entries[number * rows * stride], rows, stride, x, y);
  }

  template class PackedBlocks<float>;
  template class PackedBlocks<double>;
} // namespace SchwarzMG::internal
