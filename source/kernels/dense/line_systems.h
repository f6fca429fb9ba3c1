#pragma once

#include "base/matrix.h"
#include "kernels/simd/buffer.h"
#include "kernels/simd/lanes.h"

namespace SchwarzMG::internal::SCHWARZMG_WIDTH
{
  /**
   * Many symmetric positive definite systems along one line of cells, one per SIMD lane. They
   * differ in their diagonals only, and neighbouring cells couple through two numbers. The block
   * Cholesky factors take (n + 5) / 2 numbers per unknown, and a solve n + 9 multiply-adds.
   */
  template <typename Number>
  class LineSystems
  {
  public:
    /// Two columns of n entries each.
    using Pair = std::array<std::vector<double>, 2>;

    struct Cell
    {
      Matrix block;

      /// The block that couples this cell's rows to the cell before it is `lower` times that cell's
      /// `upper`, transposed.
      Pair lower, upper;

      /// System s adds shifts[0][s] * masses[0] + shifts[1][s] * masses[1] to the diagonal.
      Pair masses;
    };

    /// What a periodic line adds: W K Wᵀ, where W has rows in the first and the last cell.
    struct Closure
    {
      Pair first, last;
      std::array<std::array<double, 2>, 2> k;
    };

    /// `closure` is null for a line with two ends.
    LineSystems(const std::vector<Cell> &cells, const Pair &shifts, const Closure *closure);

    /// The distance between the nodes of a system in the data of solve().
    Index stride() const { return row; }

    /// Replaces the right-hand sides [node][system] by the solutions.
    void solve(Number *data) const;

  private:
    Index entries_per_cell() const { return n * (n + 5) / 2; }
    void factorize(const std::vector<Cell> &cells, const Pair &shifts, Index first_system);
    void solve_with_ends(Number *data) const;
    void close(const Closure &closure);

    Index n, n_cells, row;
    Buffer<Number>
      factors; ///< [vector][cell][L by rows, with its diagonal inverted; L⁻¹ upper][lane]
    std::vector<Number> lowers; ///< [cell][node][2]
    std::vector<Number> ends;   ///< W, as [first, last][node][2]
    Buffer<Number> responses;   ///< [2][node][system]. Empty for a line with two ends.
  };
} // namespace SchwarzMG::internal::SCHWARZMG_WIDTH
