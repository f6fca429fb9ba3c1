#pragma once

#include "kernels/simd/buffer.h"
#include "kernels/simd/lanes.h"
#include "schwarz/fitted/cell_profiles.h"
#include "schwarz/subdomains/subdomains.h"

#include <unordered_map>

namespace SchwarzMG::internal::SCHWARZMG_WIDTH
{
  /// One direction of a subdomain's separable fit. Rows are padded to whole SIMD vectors.
  template <typename Number>
  struct LineFit
  {
    Index size;
    Index below; ///< The nodes before the core.
    Index row;
    const Number *to_modes;    ///< S, as [node][mode].
    const Number *to_nodes;    ///< Sᵀ
    const Number *eigenvalues; ///< Padded with 1.
    const Number *ratios;      ///< a, the factor in the mass matrix. Padded with 0.
    const Number *weights;     ///< Padded with 0.
    const Number *stiffness;   ///< The diagonal of L over that of M.
    const Number *in_core;     ///< 1 or 0.
  };

  /**
   * The 1D eigenproblems of subdomains that have coefficients of their own.
   *
   * Along the bar through its core, a subdomain sees ν₀ a(x). The ratios are rounded, so that a ν
   * that is constant per cell, or has a few values, needs only a table of distinct problems. Those
   * are solved in SIMD batches.
   */
  template <typename Number>
  class LineFits
  {
  public:
    using Id = std::uint32_t;

    LineFits(const Space &space, const std::array<AxisOverlap, 3> &overlap, Weight weight);

    /// Asks for the fit of an own domain cell in direction `d`. `log_scale` is that of its ν₀.
    Id request(const CellProfiles &profiles, const Index3 &cell, int d, double log_scale);

    /// Solves all that were asked for. No request may follow.
    void solve();

    /// Frees the memory of the fits.
    void clear()
    {
      fits = {};
      entries = {};
    }

    const LineFit<Number> &operator[](const Id id) const { return fits[id]; }

  private:
    /// A problem in whole numbers, which is also its key in the table.
    using Key = std::u16string;

    struct Problem
    {
      const Key *key;
      int d;
      Index cell; ///< An own cell of axis `d` that has it.
    };

    /// Fills in all of a fit but the modes, and returns M^(-1/2) L M^(-1/2).
    Matrix assemble(Id id, Number *storage, std::vector<double> &mass, bool &is_free);

    const Space &space;
    std::array<std::vector<Subdomain>, 3> subdomains;
    std::array<std::vector<Index>, 3> shapes; ///< Equal for cells with equal widths and weights.
    std::unordered_map<Key, Id> known;
    Key scratch;
    std::vector<Problem> problems;
    std::vector<LineFit<Number>> fits;
    Buffer<Number> entries;
  };
} // namespace SchwarzMG::internal::SCHWARZMG_WIDTH
