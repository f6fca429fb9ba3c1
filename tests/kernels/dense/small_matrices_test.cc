// The kernels for subdomains with matrices of their own, against plain loops.

#include "kernels/dense/batched_eigenproblems.h"
#include "kernels/dense/line_systems.h"
#include "kernels/dense/small_product.h"
#include "support/per_width.h"
#include "support/random.h"

namespace SchwarzMG::tests::SCHWARZMG_WIDTH
{
  using namespace internal::SCHWARZMG_WIDTH;

  namespace
  {
    template <typename Number>
    void check_small_products()
    {
      Random random(0);
      for (Index n_rows = 1; n_rows <= 45; ++n_rows)
      {
        const Index n_inner = random.integer(1, 20), n_columns = random.integer(1, 45);
        const Index row = round_up(n_columns, lanes<Number>);
        const auto a = random.buffer<Number>(2 * n_inner * n_rows);
        const auto b = random.buffer<Number>(2 * n_inner * row);
        Buffer<Number> c(2 * n_rows * row);
        multiply_transposed<Number>({a.data(), n_rows, n_inner * n_rows},
                                    {b.data(), row, n_inner * row}, {c.data(), row, n_rows * row},
                                    {2, n_inner, n_rows, n_columns});
        std::vector<double> expected(c.size());
        for_each_index({row, n_rows, 2},
                       [&](const Index3 &i)
                       {
                         for (Index k = i[2] * n_inner; k < (i[2] + 1) * n_inner; ++k)
                           expected[flatten(i, {row, n_rows, 2})] +=
                             static_cast<double>(a[k * n_rows + i[1]]) * b[k * row + i[0]];
                       });
        EXPECT_LT(relative_difference(c, expected), kernel_tolerance<Number>) << n_rows;
      }
    }

    /// Symmetric, with a dominant diagonal.
    Matrix random_definite(Random &random, const Index n)
    {
      Matrix matrix(n, n);
      for (Index i = 0; i < n; ++i)
        for (Index j = 0; j <= i; ++j)
          matrix(i, j) = matrix(j, i) = random.real() + (i == j ? 10. * n : 0.);
      return matrix;
    }
  } // namespace

  WIDTH_TEST(SmallKernels, SmallProducts)
  {
    check_small_products<float>();
    check_small_products<double>();
  }

  WIDTH_TEST(SmallKernels, BatchedEigenproblems)
  {
    Random random(1);
    for (Index n = 1; n <= 24; ++n)
    {
      std::vector<Matrix> matrices(random.integer(1, lanes<double>));
      std::generate(matrices.begin(), matrices.end(), [&] { return random_definite(random, n); });
      const std::vector<Modes> solutions = diagonalize_batch(matrices);
      ASSERT_EQ(solutions.size(), matrices.size());
      for_each_index({n, n, length(matrices)},
                     [&](const Index3 &i)
                     {
                       const Modes &modes = solutions[i[2]];
                       double entry = 0, product = 0;
                       for (Index mode = 0; mode < n; ++mode)
                       {
                         product += modes.vectors(mode, i[0]) * modes.vectors(mode, i[1]);
                         entry += modes.vectors(mode, i[0]) * modes.eigenvalues[mode] *
                                  modes.vectors(mode, i[1]);
                       }
                       EXPECT_NEAR(product, i[0] == i[1] ? 1 : 0, 1e-7);
                       EXPECT_NEAR(entry, matrices[i[2]](i[0], i[1]), 1e-7 * n);
                     });
    }
  }

  WIDTH_TEST(SmallKernels, LineSystems)
  {
    using Systems = LineSystems<double>;
    Random random(2);
    const auto random_pair = [&](const Index size, const double lower)
    {
      Systems::Pair pair;
      for (std::vector<double> &column : pair)
        std::generate_n(std::back_inserter(column), size, [&] { return random.real(lower, 1); });
      return pair;
    };
    for (Index n = 2; n <= 10; ++n)
    {
      const Index n_cells = random.integer(1, 5), n_systems = random.integer(1, 20);
      std::vector<Systems::Cell> cells;
      std::generate_n(std::back_inserter(cells), n_cells,
                      [&]
                      {
                        return Systems::Cell{random_definite(random, n), random_pair(n, -1),
                                             random_pair(n, -1), random_pair(n, 0)};
                      });
      const Systems::Pair shifts = random_pair(n_systems, 0);
      const Systems systems(cells, shifts, nullptr);
      const Index row = systems.stride();
      const auto exact = random.buffer<double>(n_cells * n * row);
      Buffer<double> data(exact.size());
      const auto coupling = [&](const Index c, const Index i, const Index j)
      {
        return cells[c].lower[0][i] * cells[c - 1].upper[0][j] +
               cells[c].lower[1][i] * cells[c - 1].upper[1][j];
      };
      for_each_index({n_systems, n, n_cells},
                     [&](const Index3 &at)
                     {
                       const auto [s, i, c] = at;
                       const double *u = &exact[c * n * row + s];
                       double &b = data[(c * n + i) * row + s];
                       b = (shifts[0][s] * cells[c].masses[0][i] +
                            shifts[1][s] * cells[c].masses[1][i]) *
                           u[i * row];
                       for (Index j = 0; j < n; ++j)
                         b += cells[c].block(i, j) * u[j * row] +
                              (c > 0 ? coupling(c, i, j) * u[(j - n) * row] : 0) +
                              (c + 1 < n_cells ? coupling(c + 1, j, i) * u[(j + n) * row] : 0);
                     });
      systems.solve(data.data());
      for_each_index({n_systems, n * n_cells, 1},
                     [&](const Index3 &at) {
                       EXPECT_NEAR(data[at[1] * row + at[0]], exact[at[1] * row + at[0]], 1e-12);
                     });
    }
  }
} // namespace SchwarzMG::tests::SCHWARZMG_WIDTH
