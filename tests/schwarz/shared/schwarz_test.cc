#include "schwarz/shared/schwarz.h"
#include "support/assembled.h"
#include "support/per_width.h"

#include <deal.II/lac/lapack_full_matrix.h>

namespace SchwarzMG::tests::SCHWARZMG_WIDTH
{
  using namespace internal::SCHWARZMG_WIDTH;

  namespace
  {
    /// Adds Rᵀ W (R A Rᵀ)⁻¹ R r for one subdomain, by a dense factorization.
    void add_dense_solve(const AssembledSystem &system, const Index3 &n_nodes,
                         const std::array<Subdomain, 3> &parts, const std::vector<double> &r,
                         std::vector<double> &u)
    {
      std::vector<unsigned int> dofs;
      std::vector<double> weights;
      for_each_index({parts[0].nodes.size(), parts[1].nodes.size(), parts[2].nodes.size()},
                     [&](const Index3 &i)
                     {
                       Index3 node;
                       for (int d = 0; d < 3; ++d)
                         node[d] = wrap(parts[d].nodes.begin + i[d], n_nodes[d]);
                       dofs.push_back(flatten(node, n_nodes));
                       weights.push_back(parts[0].weights[i[0]] * parts[1].weights[i[1]] *
                                         parts[2].weights[i[2]]);
                     });

      dealii::LAPACKFullMatrix<double> matrix(dofs.size());
      dealii::Vector<double> local(dofs.size());
      for (unsigned int i = 0; i < dofs.size(); ++i)
      {
        local[i] = r[dofs[i]];
        for (unsigned int j = 0; j < dofs.size(); ++j)
          if (const auto entry = system.rows[dofs[i]].find(dofs[j]);
              entry != system.rows[dofs[i]].end())
            matrix(i, j) = entry->second;
      }
      matrix.compute_lu_factorization();
      matrix.solve(local);
      for (unsigned int i = 0; i < dofs.size(); ++i)
        u[dofs[i]] += weights[i] * local[i];
    }

    template <int dim, typename Number>
    void compare_with_dense(TestCase test_case, Random &random)
    {
      test_case.reaction += 0.5; // A subdomain may be the whole periodic box.
      SCOPED_TRACE(test_case);
      SerialMesh<dim> mesh(test_case);
      mesh.number_lexicographically();
      const AssembledSystem system = assemble(mesh, wavy_function<dim>());

      const Communicator self(MPI_COMM_SELF);
      const Domain domain = test_case.domain(self);
      const Space space(domain, test_case.element);
      const auto weight = static_cast<Weight>(random.integer(0, 4));
      std::array<AxisOverlap, 3> overlap;
      std::array<std::vector<Subdomain>, 3> subdomains = {{{}, {}, {{{0, 1}, {0, 1}, {1.}}}}};
      for (int d = 0; d < dim; ++d)
      {
        MultigridSettings settings;
        settings.overlap = Overlap::nodes;
        settings.overlap_nodes = random.integer(0, dim == 2 ? 11 : 2);
        overlap[d] = choose_overlap(test_case.grid, d, space.reference, settings);
        overlap[d].whole_axis = random.integer(0, 5) == 0;
        subdomains[d] =
          make_subdomains(space.axes[d], domain.partition.cells(d), overlap[d], weight);
      }

      Field<Number> r = random_field<Number>(random, space.layout);
      Field<Number> u = random_field<Number>(random, space.layout);
      const bool overwrite = random.coin();
      std::vector<double> expected =
        overwrite ? std::vector<double>(system.rows.size()) : dense_values(space.layout, u);
      for_each_index({length(subdomains[0]), length(subdomains[1]), length(subdomains[2])},
                     [&](const Index3 &s)
                     {
                       add_dense_solve(
                         system, space.layout.n_nodes,
                         {subdomains[0][s[0]], subdomains[1][s[1]], subdomains[2][s[2]]},
                         dense_values(space.layout, r), expected);
                     });

      Schwarz<Number> schwarz(space, space.axes, overlap, weight);
      schwarz.set_reaction(test_case.reaction);
      schwarz.apply(u, r, overwrite);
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
