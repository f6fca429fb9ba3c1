#pragma once

#include "schwarz/fitted/line_fits.h"

namespace SchwarzMG::internal::SCHWARZMG_WIDTH
{
  /// The values of one subdomain as [z][y][x], with rows padded to whole SIMD vectors.
  struct BoxShape
  {
    Index3 size;
    Index row;

    Index plane() const { return size[1] * row; }
    Index n_entries() const { return size[2] * plane(); }
  };

  /// The separable fit of one subdomain, for ν₀ = 1. In 2D, z has one node.
  template <typename Number>
  struct BoxFit
  {
    std::array<const LineFit<Number> *, 3> lines;
    Number shift; ///< λ₀ / ν₀

    BoxShape shape() const
    {
      return {{lines[0]->size, lines[1]->size, lines[2]->size}, lines[0]->row};
    }

    /// The direction z of a 2D problem.
    static const LineFit<Number> &single_node()
    {
      static constexpr Number zero = 0, one = 1;
      static constexpr LineFit<Number> fit{1, 0, 1, &one, &one, &zero, &one, &one, &zero, &one};
      return fit;
    }
  };

  /// Fast diagonalization on one subdomain at a time, with x in the SIMD lanes.
  template <typename Number>
  class BoxSolver
  {
  public:
    /// No direction of a box has more than `longest` nodes.
    BoxSolver(int dim, Index longest);

    /// The entries that an array needs to hold any box, also with x and y swapped.
    Index capacity() const { return first.size(); }

    /// out = F⁺ in, where `out` may be `in`. The padding of the result is 0.
    void solve(const BoxFit<Number> &fit, const Number *in, Number *out);

  private:
    Buffer<Number> first, second;
  };
} // namespace SchwarzMG::internal::SCHWARZMG_WIDTH
