#include "schwarz/shared/schwarz.h"
#include "support/dense_schwarz.h"
#include "support/per_width.h"

namespace SchwarzMG::tests::SCHWARZMG_WIDTH
{
  using namespace internal::SCHWARZMG_WIDTH;

  namespace
  {
    template <int dim, typename Number>
    void compare_with_dense(TestCase test_case, Random &random)
    {
      test_case.reaction += 0.5; // A subdomain may be the whole periodic box.
      SCOPED_TRACE(test_case);
      const AssembledSystem system =
        assemble_rough(test_case, [](const Index3 &, const Position &) { return 1.; });

      const Communicator self(MPI_COMM_SELF);
      const BrickMesh bricks = test_case.mesh(self);
      const Space space(bricks, {}, test_case.element);
      const auto weight = static_cast<Weight>(random.integer(0, 4));
      std::array<AxisOverlap, 3> overlap;

      for (int d = 0; d < dim; ++d)
      {
        MultigridSettings settings;
        settings.overlap = Overlap::nodes;
        settings.overlap_nodes = random.integer(0, dim == 2 ? 11 : 2);
        overlap[d] = choose_overlap(test_case.grid, d, space.reference, settings);
        overlap[d].whole_axis = random.integer(0, 5) == 0;
      }
      const auto subdomains = subdomains_of(space, overlap, weight);

      Field<Number> r = random_field<Number>(random, space.layout);
      Field<Number> u = random_field<Number>(random, space.layout);
      const bool overwrite = random.coin();
      std::vector<double> expected =
        overwrite ? std::vector<double>(system.rows.size()) : dense_values(space.layout, u);
      for_each_index({length(subdomains[0]), length(subdomains[1]), length(subdomains[2])},
                     [&](const Index3 &s)
                     {
                       DenseSubdomain(
                         space.layout.n_nodes,
                         {subdomains[0][s[0]], subdomains[1][s[1]], subdomains[2][s[2]]})
                         .add_solve(system, dense_values(space.layout, r), expected);
                     });

      Schwarz<Number> schwarz(space, space.axes, overlap, weight);
      schwarz.set_reaction(test_case.reaction);
      schwarz.apply(u, r, overwrite ? Start::zero : Start::given);
      EXPECT_LT(relative_difference(dense_values(space.layout, u), expected),
                (std::is_same_v<Number, float> ? 1e-4 : 1e-10));
    }
  } // namespace

  WIDTH_TEST(Schwarz, EqualsDenseSubdomainSolves)
  {
    for (unsigned int seed = 0; seed < 25; ++seed)
    {
      SCOPED_TRACE(seed);
      Random random(seed);
      compare_with_dense<2, double>(random_case(random, 2, 9, 5), random);
      compare_with_dense<2, float>(random_case(random, 2, 9, 5), random);
      compare_with_dense<3, double>(random_case(random, 3, 3, 3), random);
      compare_with_dense<3, float>(random_case(random, 3, 2, 4), random);
    }
  }
} // namespace SchwarzMG::tests::SCHWARZMG_WIDTH
