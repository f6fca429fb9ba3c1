// The products of TraceMatrices. Up to degree 4 their loops are unrolled for each shape.

#include "kernels/dense/tile_product.h"
#include "kernels/simd/transpose_tile.h"
#include "kernels/traces/trace_matrices.h"

namespace SchwarzMG::internal
{
  namespace
  {
    using namespace SCHWARZMG_WIDTH;

    constexpr int highest_unrolled_degree = 4;

    /// A degree of 0 stands for any, in any dimension.
    template <typename Number, FluxRows kind, int fixed_dim, int fixed_degree>
    class TraceProduct
    {
    public:
      __attribute__((flatten)) static void vmult(const TraceView &view, const double *modes,
                                                 double *trace)
      {
        const TraceProduct shape(view);
        Number x[most_modes];
        std::copy_n(modes, n_piece_modes(shape.dim, shape.degree), x);
        Vector totals[2][most_vectors];
        shape.clear(totals);
#pragma GCC unroll 4
        for (Index step = 1, column = 1, entry = 0; step <= shape.degree; ++step)
        {
          Vector sums[2][most_vectors];
          shape.clear(sums);
          const Index n_of_step = shape.n_rows(0, step);
#pragma GCC unroll 15
          for (Index left = n_of_step; left > 0; --left, ++column)
            entry = shape.for_each_vector(entry, step,
                                          [&](const int half, const Index v, const Vector &a) {
                                            sums[half][v] =
                                              xsimd::fma(Vector(x[column]), a, sums[half][v]);
                                          });
          shape.for_each_part(step,
                              [&](const int half, const Index v, const Vector &mask) {
                                totals[half][v] = xsimd::fma(sums[half][v], mask, totals[half][v]);
                              });
        }

        const Index size = TraceMatrices::padded_size(shape.dim, shape.degree);
        for (int half = 0; half < n_halves; ++half)
        {
          Number result[most_vectors * width];
          for (Index v = 0; v < shape.n_vectors(); ++v)
            totals[half][v].store_unaligned(result + v * width);
          std::copy_n(result, size, trace + half * size);
        }
      }

      __attribute__((flatten)) static void Tvmult_add(const TraceView &view, const double *loads,
                                                      double *row)
      {
        const TraceProduct shape(view);
        const Index size = TraceMatrices::padded_size(shape.dim, shape.degree),
                    n_columns = n_piece_modes(shape.dim, shape.degree);
        Vector factors[2][most_vectors], sums[most_modes + width];
        for (int half = 0; half < n_halves; ++half)
        {
          Number given[most_vectors * width];
          std::fill(std::copy_n(loads + half * size, size, given),
                    given + shape.n_vectors() * width, 0);
          for (Index v = 0; v < shape.n_vectors(); ++v)
            factors[half][v] = Vector::load_unaligned(given + v * width);
        }
#pragma GCC unroll 4
        for (Index step = 1, column = 1, entry = 0; step <= shape.degree; ++step)
        {
          Vector masked[2][most_vectors];
          shape.for_each_part(step, [&](const int half, const Index v, const Vector &mask)
                              { masked[half][v] = factors[half][v] * mask; });
          const Index n_of_step = shape.n_rows(0, step);
#pragma GCC unroll 15
          for (Index left = n_of_step; left > 0; --left, ++column)
          {
            Vector sum(Number(0));
            entry = shape.for_each_vector(
              entry, step,
              [&](const int half, const Index v, const Vector &a)
              { sum = half + v == 0 ? masked[0][0] * a : xsimd::fma(masked[half][v], a, sum); });
            sums[column] = sum;
          }
        }

        // The row is padded to a cache line, and its padding gains zeros.
        sums[0] = Vector(Number(0));
        std::fill(sums + n_columns, sums + round_up(n_columns, width), sums[0]);
#pragma GCC unroll 9
        for (Index first = 0; first < n_columns; first += width)
        {
          Number totals[width];
          sums_of_rows<Number>(sums + first).store_unaligned(totals);
          for (Index i = 0; i < std::min(width, round_up(n_columns - first, 4)); ++i)
            row[first + i] += totals[i];
        }
      }

    private:
      using Vector = Batch<Number>;
      static constexpr Index width = lanes<Number>;
      static constexpr int n_halves = kind == FluxRows::none ? 1 : 2;
      static constexpr int most_dim = fixed_degree > 0 && fixed_dim == 2 ? 2 : 3,
                           most_degree = fixed_degree > 0 ? fixed_degree : highest_piece_degree;
      static constexpr Index most_modes = n_piece_modes(most_dim, most_degree),
                             most_vectors =
                               ceil_div(TraceMatrices::padded_size(most_dim, most_degree), width);

      explicit TraceProduct(const TraceView &view)
        : view(view), dim(fixed_degree > 0 ? fixed_dim : view.dim),
          degree(fixed_degree > 0 ? fixed_degree : view.degree)
      {
      }

      Index n_vectors() const
      {
        return ceil_div(TraceMatrices::padded_size(dim, degree), width);
      }

      void clear(Vector (&sums)[2][most_vectors]) const
      {
        for (int half = 0; half < n_halves; ++half)
          for (Index v = 0; v < n_vectors(); ++v)
            sums[half][v] = Vector(Number(0));
      }

      /// Of the values or the fluxes, in the columns of one degree. There are as many columns as
      /// rows of values.
      Index n_rows(const int half, const Index step) const
      {
        return n_piece_modes(dim - 1, half == 0                 ? step
                                      : kind == FluxRows::below ? step - 1
                                                                : degree);
      }

      /// Calls `visit(half, number, mask)` for the vectors of such a column. The last one reaches
      /// into the next column, so its mask has zeros there.
      template <typename Visitor>
      SCHWARZMG_INLINE void for_each_part(const Index step, const Visitor &visit) const
      {
        static constexpr auto masks = []
        {
          std::array<Number, 2 *width> ones = {};
          for (Index i = 0; i < width; ++i)
            ones[i] = 1;
          return ones;
        }();
#pragma GCC unroll 2
        for (int half = 0; half < n_halves; ++half)
          for (Index v = 0; v * width < n_rows(half, step); ++v)
            visit(half, v,
                  Vector::load_unaligned(
                    &masks[std::max<Index>((v + 1) * width - n_rows(half, step), 0)]));
      }

      /// The same with the entries of the column that starts at `entry`. Returns the next start.
      template <typename Visitor>
      SCHWARZMG_INLINE Index for_each_vector(Index entry, const Index step,
                                             const Visitor &visit) const
      {
        constexpr Index ahead = 768; // In entries. The matrices of a sweep come from memory.
        for (Index line = 0; line < n_halves * n_rows(0, step) - 4; line += 16)
        {
          prefetch(view.leading + entry + line + ahead);
          if constexpr (std::is_same_v<Number, double>)
            prefetch(view.trailing + entry + line + ahead);
        }
#pragma GCC unroll 2
        for (int half = 0; half < n_halves; ++half)
        {
          for (Index v = 0; v * width < n_rows(half, step); ++v)
            if constexpr (std::is_same_v<Number, double>)
              visit(half, v,
                    widened(view.leading + entry + v * width) +
                      widened(view.trailing + entry + v * width));
            else
              visit(half, v, Vector::load_unaligned(view.leading + entry + v * width));
          entry += n_rows(half, step);
        }
        return entry;
      }

      const TraceView &view;
      const int dim, degree;
    };

    template <typename Number, int dim, int degree>
    void set_kernels(TraceKernels &kernels)
    {
      using None = TraceProduct<Number, FluxRows::none, dim, degree>;
      using Below = TraceProduct<Number, FluxRows::below, dim, degree>;
      using All = TraceProduct<Number, FluxRows::all, dim, degree>;
      constexpr int precision = std::is_same_v<Number, double> ? 1 : 0;
      kernels[0][precision] = {None::vmult, Below::vmult, All::vmult};
      kernels[1][precision] = {None::Tvmult_add, Below::Tvmult_add, All::Tvmult_add};
    }

    template <int dim, int degree = highest_unrolled_degree>
    TraceKernels kernels_for(const int wanted)
    {
      if constexpr (degree > 0)
        if (wanted != degree)
          return kernels_for<dim, degree - 1>(wanted);
      TraceKernels kernels;
      set_kernels<float, (degree > 0 ? dim : 0), degree>(kernels);
      set_kernels<double, (degree > 0 ? dim : 0), degree>(kernels);
      return kernels;
    }
  } // namespace

  template <Index bits>
  TraceKernels trace_kernels(const int dim, const int degree)
  {
    return dim == 3 ? kernels_for<3>(degree) : kernels_for<2>(degree);
  }

  template TraceKernels trace_kernels<SCHWARZMG_SIMD_BITS>(int, int);
} // namespace SchwarzMG::internal
