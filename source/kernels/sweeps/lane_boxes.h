#pragma once

#include "kernels/simd/buffer.h"
#include "kernels/simd/transpose.h"

namespace SchwarzMG::internal::SCHWARZMG_WIDTH
{
  /// Longer boxes fill the lanes well enough by themselves, and would not stay in cache together.
  constexpr int longest_lane_box = 11;

  /// Where the parts of one direction of a box lie in its record. A shorter box has zeros there.
  struct LineRecord
  {
    Index m; ///< The nodes in each direction.

    constexpr Index vector(const Index node, const Index mode) const { return node * m + mode; }
    constexpr Index eigenvalue(const Index mode) const { return m * m + mode; }
    constexpr Index ratio(const Index node) const { return m * (m + 1) + node; }
    constexpr Index weight(const Index node) const { return m * (m + 2) + node; }
    constexpr Index in_core(const Index node) const { return m * (m + 3) + node; }

    template <typename Number>
    constexpr Index size() const
    {
      return round_up(m * (m + 4), lanes<Number>);
    }
  };

  /// One box per lane. Row (j, k) of a box starts at y[j][lane] + z[k][lane] in the fields.
  template <typename Number>
  struct BoxBatch
  {
    std::array<RowGroup<const Number>, 3> records;
    std::array<std::array<Index, lanes<Number>>, longest_lane_box> y, z;
    std::array<Number, lanes<Number>> largest_scale; ///< 0 in a lane that is not used.
    std::array<Number, lanes<Number>> shift;
  };

  /// A whole number of vectors is read from the start of each row, and added to in `u`.
  template <typename Number>
  struct BoxFields
  {
    Number *u;
    const Number *r;
    const Number *resistances; ///< Null if they are the largest scale of each box.
    const Number *blending;    ///< May be null.
  };

  /**
   * Fast diagonalization on small boxes with matrices of their own, one box per SIMD lane:
   * u += W S (Λ + shift)⁺ Sᵀ (min(largest scale, ratios × resistances) r). The weights W are
   * multiplied by `blending`, or by its magnitude in the core and 0 outside it where it is
   * negative.
   */
  template <typename Number>
  class LaneBoxes
  {
  public:
    LaneBoxes(int dim, Index m);

    /// The rows of the `next` batch are fetched meanwhile.
    void apply(const BoxBatch<Number> &batch, const BoxBatch<Number> &next,
               const BoxFields<Number> &fields)
    {
      kernel(dim, batch, next, fields, work.data());
    }

  private:
    int dim;
    Buffer<Number> work;
    void (*kernel)(int, const BoxBatch<Number> &, const BoxBatch<Number> &,
                   const BoxFields<Number> &, Number *);
  };
} // namespace SchwarzMG::internal::SCHWARZMG_WIDTH
