#include "kernels/dense/batched_eigenproblems.h"

#include "kernels/simd/buffer.h"
#include "kernels/simd/simd.h"

namespace SchwarzMG::internal::SCHWARZMG_WIDTH
{
  namespace
  {
    using Vector = Batch<double>;
    constexpr Index width = lanes<double>;

    /// Square matrices as [column][row][lane].
    struct Columns
    {
      explicit Columns(const Index n) : n(n), entries(n * n * width) {}
      double *at(const Index column, const Index row)
      {
        return &entries[(column * n + row) * width];
      }

      Vector dot(const Index p, const Index q)
      {
        Vector sum(0.);
        for (Index i = 0; i < n; ++i)
          sum = xsimd::fma(load(at(p, i)), load(at(q, i)), sum);
        return sum;
      }

      Index n;
      Buffer<double> entries;
    };

    /// Replaces the lower triangle by its Cholesky factor. A pivot that cancels is kept positive.
    void factorize(Columns &g)
    {
      for (Index j = 0; j < g.n; ++j)
      {
        const Vector least = 1e-14 * load(g.at(j, j));
        for (Index k = 0; k < j; ++k)
          for (Index i = j; i < g.n; ++i)
            add_to(g.at(j, i), -load(g.at(k, j)) * load(g.at(k, i)));
        store(g.at(j, j), xsimd::max(load(g.at(j, j)), least));
        const Vector scale = 1. / xsimd::sqrt(load(g.at(j, j)));
        for (Index i = j; i < g.n; ++i)
          store(g.at(j, i), scale * load(g.at(j, i)));
      }
    }

    /// Makes each pair of columns orthogonal once. Returns whether all were nearly so before.
    bool sweep(Columns &g, Buffer<double> &squares)
    {
      for (Index p = 0; p < g.n; ++p)
        store(&squares[p * width], g.dot(p, p));

      // The pairs with one sum p + q are disjoint, so their rotations overlap in the pipeline.
      bool converged = true;
      for (Index sum = 1; sum < 2 * g.n - 2; ++sum)
        for (Index p = std::max<Index>(0, sum - g.n + 1), q = sum - p; p < q; ++p, --q)
        {
          const Vector a = load(&squares[p * width]);
          const Vector b = load(&squares[q * width]);
          const Vector c = g.dot(p, q);
          converged = converged && xsimd::all(c * c <= 1e-9 * a * b);

          const Vector gap = b - a;
          const Vector root = xsimd::sqrt(xsimd::fma(gap, gap, 4. * c * c)) + 1e-300;
          const Vector tangent = 2. * c / (gap + xsimd::select(gap < Vector(0.), -root, root));
          const Vector cosine = 1. / xsimd::sqrt(xsimd::fma(tangent, tangent, Vector(1.)));
          const Vector sine = tangent * cosine;
          for (Index i = 0; i < g.n; ++i)
          {
            const Vector x = load(g.at(p, i));
            const Vector y = load(g.at(q, i));
            store(g.at(p, i), cosine * x - sine * y);
            store(g.at(q, i), sine * x + cosine * y);
          }
          store(&squares[p * width], a - tangent * c);
          store(&squares[q * width], b + tangent * c);
        }
      return converged;
    }
  } // namespace

  std::vector<Modes> diagonalize_batch(const std::vector<Matrix> &matrices)
  {
    const Index n = matrices.front().n_rows();
    Columns g(n);
    for (Index lane = 0; lane < width; ++lane)
      for (Index j = 0; j < n; ++j)
        for (Index i = j; i < n; ++i)
          g.at(j, i)[lane] = matrices[lane < length(matrices) ? lane : 0](j, i);
    factorize(g);

    constexpr int most_sweeps = 30;
    Buffer<double> squares(n * width);
    for (int count = 0; count < most_sweeps && !sweep(g, squares); ++count)
      ;

    std::vector<Modes> result(matrices.size(), {std::vector<double>(n), Matrix(n, n)});
    for (Index mode = 0; mode < n; ++mode)
    {
      store(squares.data(), g.dot(mode, mode));
      for (Index lane = 0; lane < length(result); ++lane)
      {
        result[lane].eigenvalues[mode] = squares[lane];
        const double scale = 1 / std::sqrt(squares[lane]);
        for (Index i = 0; i < n; ++i)
          result[lane].vectors(mode, i) = scale * g.at(mode, i)[lane];
      }
    }
    return result;
  }
} // namespace SchwarzMG::internal::SCHWARZMG_WIDTH
