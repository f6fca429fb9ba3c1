#include "discretization/sampling/sampler.h"
#include "kernels/simd/vector_operations.h"
#include "multigrid/transfer.h"
#include "support/cases.h"

#include <gtest/gtest.h>

namespace SchwarzMG::tests
{
  namespace
  {
    /// Calls `check(fine, coarse, random)` once for every degree and dimension.
    template <typename Check>
    void for_random_pairs(const Check &check)
    {
      const Communicator self(MPI_COMM_SELF);
      for (unsigned int degree = 2; degree <= max_degree; ++degree)
        for (const int dim : {2, 3})
        {
          Random random(degree * dim);
          const TestCase test_case = random_case(random, dim, 1, degree < 9 ? 7 : 2);
          SCOPED_TRACE(testing::Message() << "degree " << degree << " on " << test_case);
          const BrickMesh bricks = test_case.mesh(self);
          check(Space(bricks, {}, {degree, test_case.element.basis}),
                Space(bricks, {}, {(degree + 1) / 2, test_case.element.basis}), random);
        }
    }

    Field<double> polynomial_on(const Space &space, const int degree)
    {
      const Coordinates x =
        own_points(space.mesh.grid, space.partition(), space.reference.rule.points);
      Field<double> field(space.layout.size);
      for_each_index(space.layout.n_nodes,
                     [&](const Index3 &i)
                     {
                       field[space.layout.offset(i)] =
                         std::pow(1 + x[0][i[0]] - 0.5 * x[1][i[1]] + 0.3 * x[2][i[2]], degree);
                     });
      return field;
    }
  } // namespace

  TEST(Transfer, RestrictionIsTheTransposeOfProlongation)
  {
    for_random_pairs(
      [](const Space &fine, const Space &coarse, Random &random)
      {
        const auto transfer = Transfer<double>::create(fine, coarse);
        const Field<double> v = random_field<double>(random, fine.layout);
        const Field<double> w = random_field<double>(random, coarse.layout);
        Field<double> prolongated(v.size());
        Field<double> restricted(w.size());
        transfer->prolongate_and_add(prolongated, w);
        transfer->restrict(restricted, v);
        EXPECT_NEAR(dot(prolongated, v), dot(restricted, w),
                    1e-14 * std::sqrt(dot(v, v) * dot(prolongated, prolongated)));
      });
  }

  TEST(Transfer, ProlongationKeepsPolynomials)
  {
    for_random_pairs(
      [](const Space &fine, const Space &coarse, Random &)
      {
        const int degree = static_cast<int>(coarse.reference.element.degree);
        Field<double> prolongated(fine.layout.size);
        Transfer<double>::create(fine, coarse)
          ->prolongate_and_add(prolongated, polynomial_on(coarse, degree));
        EXPECT_LT(relative_difference(prolongated, polynomial_on(fine, degree)), 1e-12);
      });
  }
} // namespace SchwarzMG::tests
