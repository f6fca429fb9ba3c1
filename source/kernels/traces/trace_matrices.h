#pragma once

#include "kernels/dense/block.h"

namespace SchwarzMG::internal
{
  /// The number of polynomials of this total degree, in 1 to 3 dimensions.
  constexpr Index n_piece_modes(const int dim, const Index degree)
  {
    return (degree + 1) * (dim > 1 ? degree + 2 : 2) * (dim > 2 ? degree + 3 : 3) / 6;
  }

  /// Beyond it, a basis on a corner of a cell loses more digits than the degree gains.
  constexpr int highest_piece_degree = 12;

  /// Which face modes the flux of a mode has.
  enum class FluxRows : char
  {
    none,
    below, ///< Those of a lower degree than its own, as with a constant ν.
    all
  };

  /// One matrix, as its kernels see it.
  struct TraceView
  {
    const float *leading, *trailing;
    int dim, degree;
  };

  /// A product with a TraceView, from the second argument to the third.
  using TraceKernel = void(const TraceView &, const double *, double *);

  /// [whether it is the transpose][whether it is in double][FluxRows]
  using TraceKernels = std::array<std::array<std::array<TraceKernel *, 3>, 2>, 2>;

  template <Index bits>
  TraceKernels trace_kernels(int dim, int degree);

  /**
   * Matrices that take the polynomials in a cell to those on a face: to the *face modes* of their
   * values, and of their fluxes. Both lists are in the order of their degree, and a polynomial has
   * no face modes above its own. So a column ends with its degree, and the matrix of a lower degree
   * is a corner of this one. The column of the constant is left out.
   *
   * Each entry is kept as the sum of two floats, which has 14 digits. A product in float reads only
   * the first. So a smoother moves half the bytes, without a copy of its own.
   */
  class TraceMatrices
  {
  public:
    TraceMatrices() = default;

    /// They lie in memory in this order.
    TraceMatrices(int dim, int degree, std::vector<FluxRows> kinds);

    /// The length of a vector of face modes, with its padding of zeros.
    static constexpr Index padded_size(const int dim, const Index degree)
    {
      return round_up(n_piece_modes(dim - 1, degree), 4);
    }

    /// The blocks are [polynomial][face mode]. The fluxes start at a column, and have a factor.
    void set(Index number, const Block &values, const Block &fluxes, Index first_column,
             double factor);

    /// The corners of all matrices for a lower degree. A sweep over the whole ones would read a
    /// cache line for a few entries.
    TraceMatrices truncated(int lower_degree) const;

    Index padded_size() const { return padded_size(dim, degree); }

    /// As [face mode][polynomial].
    Block values(const Index number) const { return part(number, false); }
    Block fluxes(const Index number) const { return part(number, true); }

    /// Sets `trace` to the padded face modes of the values, and then to any of the fluxes.
    template <typename Number>
    void vmult(const Index number, double *trace, const double *modes) const
    {
      run<Number>(0, number, modes, trace);
    }

    /// Adds the transpose of that to a row, but for its first entry.
    template <typename Number>
    void Tvmult_add(const Index number, double *row, const double *loads) const
    {
      run<Number>(1, number, loads, row);
    }

  private:
    template <typename Number>
    void run(const int direction, const Index number, const double *in, double *out) const
    {
      kernels[direction][std::is_same_v<Number, double> ? 1 : 0][static_cast<int>(kinds[number])](
        {&leading[starts[number]], &trailing[starts[number]], dim, degree}, in, out);
    }

    /// Of the values and of the fluxes, in the columns of one degree.
    std::pair<Index, Index> heights(Index number, Index step) const;

    /// Calls `visit(polynomial, first entry, rows of the values, rows of the fluxes)`.
    template <typename Visitor>
    void for_each_column(Index number, const Visitor &visit) const;

    Block part(Index number, bool wants_fluxes) const;

    int dim = 0, degree = 0;
    TraceKernels kernels = {};
    std::vector<FluxRows> kinds;
    std::vector<Index> starts;
    Buffer<float> leading, trailing;
  };
} // namespace SchwarzMG::internal
