#include "kernels/sweeps/point_kernels.h"

#include "kernels/simd/simd_sum.h"
#include "kernels/sweeps/line_kernels.h"

namespace SchwarzMG::internal
{
  namespace
  {
    using namespace SCHWARZMG_WIDTH;
    using Doubles = Batch<double>;

    constexpr Index per_vector = lanes<double>;

    /// Up to here the lines of a cell stay in registers, so the loops are worth unrolling.
    constexpr int longest_unrolled = 7;

    /// The polynomials of one direction at a vector of points. `fixed` is their number, or 0 for
    /// any.
    template <int fixed>
    struct Polynomials
    {
      static constexpr int room = fixed > 0 ? fixed : max_degree + 1;

      static Index count(const PointBasis &basis)
      {
        return fixed > 0 ? fixed : length(basis.nodes);
      }

      /// Each is the product of the factors below its node and of those above.
      template <bool with_slopes>
      SCHWARZMG_INLINE void set(const PointBasis &basis, const double *xi)
      {
        const Index n = count(basis);
        const Doubles x = load(xi);
        Doubles product(1.), slope(0.);
        for (Index i = 0; i < n; ++i)
        {
          values[i] = basis.scales[i] * product;
          if constexpr (with_slopes)
          {
            slopes[i] = basis.scales[i] * slope;
            slope = slope * (x - basis.nodes[i]) + product;
          }
          product *= x - basis.nodes[i];
        }
        product = Doubles(1.);
        slope = Doubles(0.);
        for (Index i = n - 1; i >= 0; --i)
        {
          if constexpr (with_slopes)
          {
            slopes[i] = slopes[i] * product + values[i] * slope;
            slope = slope * (x - basis.nodes[i]) + product;
          }
          values[i] *= product;
          product *= x - basis.nodes[i];
        }
      }

      Doubles values[room], slopes[room];
    };

    template <int fixed, bool with_slopes>
    __attribute__((flatten)) void evaluate(const PointBasis &basis, const double *cell,
                                           PointBatch &points)
    {
      const Index n = Polynomials<fixed>::count(basis);
      const Index n_planes = basis.dim == 3 ? length(basis.nodes) : 1;
      const Doubles zero(0.);
      Polynomials<fixed> x, y, z;
      z.values[0] = Doubles(1.);
      z.slopes[0] = zero;
      for (Index p = 0; p < points.count; p += per_vector)
      {
        x.template set<with_slopes>(basis, &points.xi[0][p]);
        y.template set<with_slopes>(basis, &points.xi[1][p]);
        if (basis.dim == 3)
          z.template set<with_slopes>(basis, &points.xi[2][p]);
        Doubles value = zero, slopes[3] = {zero, zero, zero};
        const double *row = cell;
        for (Index k = 0; k < n_planes; ++k)
        {
          Doubles in_plane = zero, by_x = zero, by_y = zero;
          for (Index j = 0; j < n; ++j, row += n)
          {
            Doubles in_row = row[0] * x.values[0],
                    along = with_slopes ? row[0] * x.slopes[0] : zero;
            for (Index i = 1; i < n; ++i)
            {
              in_row += row[i] * x.values[i];
              if constexpr (with_slopes)
                along += row[i] * x.slopes[i];
            }
            in_plane += in_row * y.values[j];
            if constexpr (with_slopes)
            {
              by_x += along * y.values[j];
              by_y += in_row * y.slopes[j];
            }
          }
          value += in_plane * z.values[k];
          if constexpr (with_slopes)
          {
            slopes[0] += by_x * z.values[k];
            slopes[1] += by_y * z.values[k];
            slopes[2] += in_plane * z.slopes[k];
          }
        }
        store(&points.values[p], value);
        for (int d = 0; d < 3 && with_slopes; ++d)
          store(&points.slopes[d][p], slopes[d]);
      }
    }

    template <int fixed>
    __attribute__((flatten)) void deposit(const PointBasis &basis, PointBatch &points, double *cell)
    {
      using Table = Doubles[PointBatch::capacity / per_vector][Polynomials<fixed>::room];
      const Index n = Polynomials<fixed>::count(basis),
                  n_vectors = ceil_div(points.count, per_vector);
      std::fill(points.values.begin() + points.count,
                points.values.begin() + n_vectors * per_vector, 0.);
      Table tables[3];
      for (Index v = 0; v < n_vectors; ++v)
        for (int d = 0; d < basis.dim; ++d)
        {
          Polynomials<fixed> polynomials;
          polynomials.template set<false>(basis, &points.xi[d][v * per_vector]);
          for (Index i = 0; i < n; ++i)
            tables[d][v][i] = d == 1 ? polynomials.values[i] * load(&points.values[v * per_vector])
                                     : polynomials.values[i];
        }
      for (Index row = 0; row < (basis.dim == 3 ? n * n : n); ++row)
      {
        Doubles sums[Polynomials<fixed>::room];
        std::fill_n(sums, n, Doubles(0.));
        for (Index v = 0; v < n_vectors; ++v)
        {
          const Doubles across =
            basis.dim == 3 ? tables[1][v][row % n] * tables[2][v][row / n] : tables[1][v][row];
          for (Index i = 0; i < n; ++i)
            sums[i] += across * tables[0][v][i];
        }
        for (Index i = 0; i < n; ++i)
          cell[row * n + i] += sum_of_lanes(sums[i]);
      }
    }

    template <int fixed>
    constexpr PointKernels kernels_of = {&evaluate<fixed, false>, &evaluate<fixed, true>,
                                         &deposit<fixed>};
  } // namespace

  template <Index bits>
  PointKernels point_kernels(const Index n_nodes)
  {
    return n_nodes > longest_unrolled
             ? kernels_of<0>
             : dispatch_length<2, longest_unrolled>(n_nodes, [](auto n) { return kernels_of<n>; });
  }

  template PointKernels point_kernels<SCHWARZMG_SIMD_BITS>(Index);
} // namespace SchwarzMG::internal
