#include "low_order/twin.h"
#include "multigrid/vertex_numbering.h"
#include "support/rough_level.h"

#include <deal.II/lac/lapack_full_matrix.h>

#include <gtest/gtest.h>

#include <numeric>

namespace SchwarzMG::tests
{
  namespace
  {
    double patchy_nu(const Index3 &cell, const Position & /*x*/)
    {
      return std::pow(1e3,
                      std::sin(static_cast<double>(17 * cell[0] + 29 * cell[1] + 7 * cell[2])));
    }

    Matrix dense(const Network &network)
    {
      const SparseRows rows(network);
      Matrix matrix(rows.own.size(), rows.own.size());
      for (Index r = 0; r < rows.own.size(); ++r)
        for (Index entry = rows.starts[r]; entry < rows.starts[r + 1]; ++entry)
          matrix(r, rows.columns[entry]) += rows.values[entry];
      return matrix;
    }

    /// Solves exactly, to tell the twin's own quality from that of AMG.
    class ExactSolver final : public SparseSolver
    {
    public:
      explicit ExactSolver(const Matrix &matrix) : factors(matrix.n_rows())
      {
        for_each_index({matrix.n_rows(), matrix.n_rows(), 1},
                       [&](const Index3 &i) { factors(i[0], i[1]) = matrix(i[0], i[1]); });
        factors.compute_lu_factorization();
      }

      void apply(Buffer<double> &values) override
      {
        dealii::Vector<double> vector(values.data(), values.data() + factors.m());
        factors.solve(vector);
        std::copy(vector.begin(), vector.end(), values.data());
      }

      static std::unique_ptr<SparseSolver> make(const Network &network)
      {
        return std::make_unique<ExactSolver>(dense(network));
      }

    private:
      dealii::LAPACKFullMatrix<double> factors;
    };

    /// The steps of plain CG on the assembled matrix for ten orders in the energy norm.
    int steps_with(const TestCase &test_case, const SparseSolverMaker &make_solver)
    {
      const RoughLevel level(test_case, patchy_nu);
      const AssembledSystem system = assemble_rough(test_case, patchy_nu);
      const LaplaceOperator<double> matrix(level.space, level.coefficients, test_case.reaction);
      const FloatingModes floating(matrix, 0);
      Twin twin(matrix, floating, NodeNumbering(level.space), make_solver);
      dealii::Vector<double> r = system.right_hand_side, p(r.size());
      Field<double> field(level.space.layout.size);
      double first = 0, previous = HUGE_VAL;
      for (int step = 0; step < 200; ++step)
      {
        const double *next = r.begin();
        level.space.for_each_node([&](const Index i, double) { field[i] = *next++; });
        floating.balance(field);
        const std::vector<double> balanced = dense_values(level.space.layout, field);
        std::copy(balanced.begin(), balanced.end(), r.begin());
        twin.vmult(field, field);
        const std::vector<double> values = dense_values(level.space.layout, field);
        const dealii::Vector<double> z(values.begin(), values.end());
        const double current = z * r;
        first = step == 0 ? current : first;
        if (std::abs(current) < 1e-20 * first)
          return step;
        p.sadd(current / std::exchange(previous, current), z);
        const dealii::Vector<double> q = system.multiply(p);
        r.add(-current / (p * q), q);
      }
      return 200;
    }

    TestCase stretched_case(Random &random)
    {
      const int dim = random.integer(2, 3);
      TestCase test_case = random_case(random, dim, dim == 2 ? 8 : 3, dim == 2 ? 4 : 3);
      for (double &edge : test_case.grid.edges[random.integer(0, dim - 1)])
        edge *= 100;
      for (Wall &wall : test_case.walls)
        wall.robin_coefficient = std::pow(10, random.real(-1, 5));
      return test_case;
    }
  } // namespace

  TEST(Twin, HasTheLinksOfItsFormula)
  {
    // Two cells of degree 2, of widths 2 and 4 and height 6, with ν = 1 and 3, and λ = 5.
    TestCase test_case{
      Grid(Box<2>{{{{0, 2, 6}, {0, 6}}}}),
      {2},
      {{{WallType::dirichlet}, {WallType::robin, 7}, {WallType::neumann}, {WallType::neumann}}},
      5};
    const RoughLevel level(test_case, [](const Index3 &cell, const Position &)
                           { return cell[0] == 0 ? 1 : 3; });
    const LaplaceOperator<double> matrix(level.space, level.coefficients, test_case.reaction);
    const Matrix twin =
      dense(assemble_twin(matrix, NodeNumbering(level.space), FloatingModes(matrix, 0)));
    const auto row_sum = [&](const Index row)
    { return std::accumulate(&twin.entries()[18 * row], &twin.entries()[18 * row] + 18, 0.); };

    // The middle row of nodes is 3 to 5 and 12 to 14. It has the area 4, and a share of 0.6 of μ.
    EXPECT_NEAR(twin(3, 4), -4 * 1 / 1., 1e-12);
    EXPECT_NEAR(twin(12, 13), -4 * 3 / 2., 1e-12);
    EXPECT_NEAR(twin(13, 16), -8. / 3 * 3 / 3, 1e-12);
    EXPECT_NEAR(twin(5, 12), -4 * 0.6 * 1.5 * 3 * (1 / 2. + 1 / 4.), 1e-12);
    EXPECT_NEAR(row_sum(4), 5 * 4 * 4. / 3, 1e-12);
    EXPECT_NEAR(row_sum(3), 5 * 4 * 1. / 3 + 4 * 0.6 * 12 / 2, 1e-12);
    EXPECT_NEAR(row_sum(14), 5 * 4 * 2. / 3 + 4 * 7, 1e-12);
  }

  TEST(Twin, IsASymmetricMMatrixWhoseVerticesSumItsNodes)
  {
    for (unsigned int seed = 0; seed < 60; ++seed)
    {
      Random random(seed);
      TestCase test_case = random_case(random, random.integer(2, 3), 1, 4);
      test_case.element.basis = Basis::gauss_lobatto;
      test_case.reaction += 0.1;
      SCOPED_TRACE(testing::Message() << "seed " << seed << ": " << test_case);
      const RoughLevel level(test_case, patchy_nu);
      const LaplaceOperator<double> matrix(
        level.space, random.coin() ? std::optional(level.coefficients) : std::nullopt,
        test_case.reaction);
      const FloatingModes floating(matrix, 0);
      const NodeNumbering nodes(level.space);
      const NodeNumbering vertices = number_vertices(matrix);
      const Matrix twin = dense(assemble_twin(matrix, nodes, floating));
      std::vector<int> vertex_of(twin.n_rows());
      for_each_index(level.space.layout.n_cells,
                     [&](const Index3 &cell)
                     {
                       for (int node = 0; node < 1 << level.space.dim; ++node)
                         vertex_of[nodes.unknowns[cell][node]] = vertices.unknowns[cell][node];
                     });

      Matrix summed(vertices.ownership->size(), vertices.ownership->size());
      for (Index i = 0; i < twin.n_rows(); ++i)
        for (Index j = 0; j < twin.n_rows(); ++j)
        {
          ASSERT_TRUE(i == j ? twin(i, j) > 0 : twin(i, j) <= 0);
          summed(vertex_of[i], vertex_of[j]) += twin(i, j);
        }
      EXPECT_LT(relative_difference(twin.entries(), twin.transposed().entries()), 1e-14);
      EXPECT_LT(relative_difference(dense(assemble_twin(matrix, vertices, floating)).entries(),
                                    summed.entries()),
                1e-12);
    }
  }

  // 40 steps for ten orders bound the condition number by about 12.
  TEST(Twin, IsSpectrallyEquivalentWhateverTheCellsWallsAndNodes)
  {
    for (unsigned int seed = 0; seed < 60; ++seed)
    {
      Random random(seed);
      const TestCase test_case = stretched_case(random);
      EXPECT_LE(steps_with(test_case, ExactSolver::make), 40)
        << "seed " << seed << ": " << test_case;
    }
  }

  TEST(Twin, EverySparseSolverServes)
  {
    for (unsigned int seed = 0; seed < 12; ++seed)
    {
      Random random(seed);
      const TestCase test_case = stretched_case(random);
      for (const SparseSolverMaker &maker :
           std::vector<SparseSolverMaker>{make_best_solver, make_ml_amg, [](Network network) {
                                            return make_network_multigrid(std::move(network), 1e-3);
                                          }})
        EXPECT_LE(steps_with(test_case, maker), 80) << "seed " << seed << ": " << test_case;
    }
  }
} // namespace SchwarzMG::tests
