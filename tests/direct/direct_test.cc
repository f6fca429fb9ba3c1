#include "direct/axis_costs.h"
#include "direct/direct.h"
#include "discretization/operator/laplace_operator.h"
#include "support/cases.h"

#include <gtest/gtest.h>

namespace SchwarzMG::tests
{
  namespace
  {
    /// A random case in which one axis, or two, are periodic and have many equal cells.
    TestCase with_long_periodic_axes(Random &random, const int dim, const int n_cells)
    {
      TestCase test_case = random_case(random, dim, 6, 3);
      const int first = random.integer(0, dim - 1);
      for (const int d : {first, dim == 2 ? random.integer(0, 1) : first})
      {
        test_case.grid.edges[d].resize(n_cells + 1);
        for (int face = 0; face <= n_cells; ++face)
          test_case.grid.edges[d][face] = 0.3 + 0.1 * face;
        test_case.grid.periodic[d] = true;
        test_case.walls[2 * d] = test_case.walls[2 * d + 1] = {WallType::periodic};
      }
      return test_case;
    }

    /// One pass must give back the u that made b, without help from refinement.
    template <typename Number>
    void expect_inverse(const TestCase &test_case, Random &random, const double tolerance)
    {
      SCOPED_TRACE(test_case);
      const Communicator world(MPI_COMM_WORLD);
      const BrickMesh bricks = test_case.mesh(world);
      const Space space(bricks, {}, test_case.element);
      Field<double> u = random_field<double>(random, space.layout);
      if (std::all_of(space.axes.begin(), space.axes.end(), std::mem_fn(&Axis::is_singular)) &&
          test_case.reaction == 0)
      {
        double integral = 0;
        space.for_each_node([&](const Index i, const double mass) { integral += mass * u[i]; });
        const double mean = world.sum(integral) / test_case.grid.volume();
        space.for_each_node([&](const Index i, double) { u[i] -= mean; });
      }
      Field<double> b(u.size());
      LaplaceOperator<double>(space, std::nullopt, test_case.reaction).vmult(b, u);

      auto result = Field<Number>::copy_of(b);
      DirectSolver<Number>::create(space, space.axes)->solve(result, result, test_case.reaction);
      EXPECT_LT(world.max(u.size() == 0 ? 0 : relative_difference(result, u)), tolerance);
    }

    void expect_inverses(const std::vector<int> &cell_counts)
    {
      for (const int n_cells : cell_counts)
        for (const int dim : {2, 3})
        {
          Random random(n_cells + dim);
          const TestCase test_case = with_long_periodic_axes(random, dim, n_cells);
          Random values(Communicator(MPI_COMM_WORLD).rank());
          expect_inverse<double>(test_case, values, 1e-9);
          expect_inverse<float>(test_case, values, 1e-2);
        }
    }
  } // namespace

  TEST(Direct, InvertsTheOperatorOnLongPeriodicAxes)
  {
    expect_inverses({31, 32, 45, 48, 50, 63, 64, 77, 81, 96, 100, 125, 128});
  }

  TEST(Parallel, DirectInvertsTheOperatorOnLongPeriodicAxes)
  {
    expect_inverses({45, 64, 100});
  }

#ifdef SCHWARZMG_WITH_FFT
  TEST(Direct, TakesAnFftOnlyOnLongUniformAxes)
  {
    std::vector<double> widths(64, 0.1);
    EXPECT_TRUE(takes_fft(widths, 2));
    EXPECT_FALSE(takes_fft({0.1, 0.1, 0.1, 0.1}, 9));
    EXPECT_FALSE(takes_fft(std::vector<double>(127, 0.1), 3));
    widths[5] *= 1 + 1e-9;
    EXPECT_FALSE(takes_fft(widths, 2));
  }
#endif
} // namespace SchwarzMG::tests
