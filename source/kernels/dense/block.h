#pragma once

#include "kernels/dense/block_kernels.h"
#include "kernels/simd/buffer.h"
#include "kernels/simd/width.h"

#include <boost/align/aligned_allocator_adaptor.hpp>

#include <optional>
#include <vector>

namespace SchwarzMG::internal
{
  /// A dense matrix of up to a few hundred columns, whose rows are padded with zeros for SIMD.
  class Block
  {
  public:
    Block() = default;

    Block(const Index n_rows, const Index n_columns) { reinit(n_rows, n_columns); }

    static Block identity(Index size);

    /// The length of a row in memory, and of a vector that is multiplied with rows.
    static constexpr Index padded(const Index n_columns)
    {
      return round_up(n_columns, cache_line<double>);
    }

    /// Gives it a shape, and sets it to zero.
    void reinit(Index n_rows, Index n_columns);

    /// The same for a caller who then writes all entries, and the padding.
    void reshape(const Index n_rows, const Index n_columns)
    {
      rows = n_rows;
      columns = n_columns;
      entries.resize(std::max(length(entries), rows * stride()));
    }

    Index n_rows() const { return rows; }
    Index n_columns() const { return columns; }
    Index stride() const { return padded(columns); }
    bool is_empty() const { return rows * columns == 0; }

    double *operator[](const Index row) { return entries.data() + row * stride(); }
    const double *operator[](const Index row) const { return entries.data() + row * stride(); }

    /// A copy of the first rows and columns.
    Block leading(Index n_rows, Index n_columns) const;
    Block transposed() const;

    /// Adds a multiple of the leading part of a matrix that is at least as large.
    void add(double factor, const Block &other);

    /// Copies the upper triangle into the lower.
    void mirror();

    /// y += A x and y += Aᵀ x. The vector that runs along the rows must be padded.
    void vmult_add(double *y, const double *x) const;
    void Tvmult_add(double *y, const double *x) const;

  private:
    Index rows = 0, columns = 0;

    // Aligned within plain memory. The system's aligned allocation took a tenth of a set-up.
    std::vector<double, boost::alignment::aligned_allocator_adaptor<std::allocator<double>, 64>>
      entries;
  };

  /// On any memory. The rows of b and c are taken in whole SIMD vectors.
  void add_product(const BlockProduct &product);

  /// c += a b
  void add_product(Block &c, const Block &a, const Block &b, Skip skip = Skip::nothing);

  /// c += aᵀ b
  void add_transposed_product(Block &c, const Block &a, const Block &b, Skip skip = Skip::nothing);

  Block operator*(const Block &a, const Block &b);

  /// Adds a square block and its transpose.
  void add_symmetrized(Block &sum, const Block &half);

  /// An upper bound for the eigenvalues of a positive semidefinite matrix. It is too large by the
  /// 16th root of the number of those that are about the largest.
  double eigenvalue_bound(Block matrix);

  /// Blocks of one shape that lie one after the other, so that a sweep over them streams from
  /// memory.
  template <typename Number>
  class PackedBlocks
  {
  public:
    PackedBlocks() = default;

    PackedBlocks(const Index n_blocks, const Index n_rows, const Index n_columns)
      : rows(n_rows), columns(n_columns), stride(Block::padded(n_columns)),
        entries(n_blocks * rows * stride)
    {
    }

    Index n_entries() const { return entries.size(); }

    void set(const Index number, const Block &block)
    {
      std::copy(block[0], block[rows], &entries[number * rows * stride]);
    }

    Block get(const Index number) const
    {
      Block result(rows, columns);
      std::copy_n(&entries[number * rows * stride], rows * stride, result[0]);
      return result;
    }

    /// As those of a Block.
    void vmult_add(Index number, double *y, const double *x) const;
    void Tvmult_add(Index number, double *y, const double *x) const;

  private:
    Index rows = 0, columns = 0, stride = 0;
    Buffer<Number> entries;
  };
} // namespace SchwarzMG::internal
