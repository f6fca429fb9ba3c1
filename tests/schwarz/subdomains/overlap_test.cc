#include "schwarz/subdomains/subdomains.h"
#include "support/cases.h"

#include <gtest/gtest.h>

namespace SchwarzMG::tests
{
  namespace
  {
    std::vector<Index> layers_by_degree(const Basis basis, const double width,
                                        const unsigned int least = 0)
    {
      MultigridSettings settings;
      settings.overlap = Overlap::relative;
      settings.overlap_width = width;
      settings.minimum_overlap_nodes = least;
      const Grid grid(Box<2>::uniform({0, 0}, {1, 1}, {3, 3}));
      std::vector<Index> layers;
      for (const unsigned int degree : {2, 4, 8, 16, 32})
        layers.push_back(
          choose_overlap(grid, 0, ReferenceCell({degree, basis}), settings).most_layers());
      return layers;
    }
  } // namespace

  TEST(Overlap, MatchesThePublishedLayers)
  {
    using Layers = std::vector<Index>;
    EXPECT_EQ(layers_by_degree(Basis::gauss_lobatto, 0.08), (Layers{1, 1, 2, 3, 6}));
    EXPECT_EQ(layers_by_degree(Basis::gauss_lobatto, 0.5), (Layers{2, 3, 5, 9, 17}));
    EXPECT_EQ(layers_by_degree(Basis::gauss, 0.08), (Layers{0, 1, 1, 3, 6}));
    EXPECT_EQ(layers_by_degree(Basis::gauss, 0.5), (Layers{1, 2, 4, 8, 16}));
    EXPECT_EQ(layers_by_degree(Basis::gauss, 0.09, 1), (Layers{1, 1, 2, 3, 6}));
  }

  TEST(Overlap, MaximumRuleUsesTheNarrowerCellAndTheLongestEdge)
  {
    MultigridSettings settings;
    settings.overlap = Overlap::maximum;
    const Grid grid(Box<2>{{{{0, 0.01, 1.01, 2.01, 2.17}, {0, 1}}}});
    EXPECT_EQ(choose_overlap(grid, 0, ReferenceCell({8, Basis::gauss_lobatto}), settings).layers,
              (std::vector<Index>{0, 9, 2, 5, 0}));
  }

  TEST(Weights, HaveTheirValuesAtDegreeTwo)
  {
    // Two layers of the nodes -1, 0, 1 give d = 2, so the outermost node has s = -1/2.
    const Axis axis{ReferenceCell({2, Basis::gauss_lobatto}), {1, 1, 1}, {}, 2};
    const auto outermost = [&](const Weight weight) {
      return make_subdomains(axis, {1, 2}, {{0, 2, 2, 0}}, weight)[0].weights[0];
    };
    EXPECT_DOUBLE_EQ(outermost(Weight::quintic), 53. / 512);
    EXPECT_DOUBLE_EQ(outermost(Weight::cubic), 5. / 32);
    EXPECT_DOUBLE_EQ(outermost(Weight::linear), 0.25);
    EXPECT_DOUBLE_EQ(outermost(Weight::mean), 0.5);
    EXPECT_DOUBLE_EQ(outermost(Weight::top_hat), 0);
  }

  TEST(Weights, SumToOneAndNoSubdomainHoldsANodeTwice)
  {
    const Communicator self(MPI_COMM_SELF);
    for (unsigned int seed = 0; seed < 1000; ++seed)
    {
      Random random(seed);
      TestCase test_case = random_case(random, 2, 12, 6);
      test_case.grid.edges[1] = {0, random.coin() ? 0.3 : 30};
      SCOPED_TRACE(testing::Message() << "seed " << seed << ": " << test_case);
      MultigridSettings settings;
      settings.overlap = static_cast<Overlap>(random.integer(0, 3));
      settings.overlap_nodes = random.integer(0, 14);
      settings.overlap_width = random.real(0, 1);
      const auto weight = static_cast<Weight>(random.integer(0, 4));

      const BrickMesh bricks = test_case.mesh(self);
      const Axis axis = Space(bricks, {}, test_case.element).axes[0];
      const AxisOverlap overlap = choose_overlap(test_case.grid, 0, axis.reference, settings);
      const Index n_ranks = random.integer(1, static_cast<int>(axis.n_cells()));
      std::vector<double> sums(axis.n_nodes());
      for (Index rank = 0; rank < n_ranks; ++rank)
        for (const Subdomain &subdomain :
             make_subdomains(axis, share(axis.n_cells(), n_ranks, rank), overlap, weight))
        {
          ASSERT_LE(subdomain.nodes.size(), axis.n_nodes());
          for (Index i = 0; i < subdomain.nodes.size(); ++i)
            sums[wrap(subdomain.nodes.begin + i, axis.n_nodes())] += subdomain.weights[i];
        }
      ASSERT_LT(relative_difference(sums, std::vector<double>(sums.size(), 1.)), 1e-14);
    }
  }
} // namespace SchwarzMG::tests
