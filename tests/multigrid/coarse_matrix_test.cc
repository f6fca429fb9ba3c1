#include "multigrid/coarse_matrix.h"
#include "support/cases.h"

#include <gtest/gtest.h>

namespace SchwarzMG::tests
{
  TEST(CoarseMatrix, IsTheGalerkinProductOfTheOperator)
  {
    const Communicator self(MPI_COMM_SELF);
    for (unsigned int seed = 0; seed < 100; ++seed)
    {
      Random random(seed);
      TestCase test_case = random_case(random, random.integer(2, 3), 1, 4);
      test_case.element.basis = Basis::gauss_lobatto;
      test_case.reaction += 0.1;
      SCOPED_TRACE(testing::Message() << "seed " << seed << ": " << test_case);
      const Domain domain = test_case.domain(self);
      const Space space(domain, test_case.element);
      Field<double> nodes(space.layout.size);
      space.for_each_node([&](const Index i, double)
                          { nodes[i] = std::pow(10, random.real(0, 3)); });
      const Boundary boundary(domain.grid, domain.partition, domain.walls);
      const auto shared = std::make_shared<const Field<double>>(std::move(nodes));
      const Coefficients<double> nu =
        make_coefficients(space, boundary, boundary.sample_robin({}), {shared, shared, shared},
                          random.coin() ? shared : nullptr);
      LaplaceOperator<double> matrix(space, random.coin() ? &nu : nullptr, test_case.reaction);

      const CoarseNumbering numbering(matrix, random.coin());
      std::vector<double> x(numbering.size());
      random.fill(x);
      Field<double> u(space.layout.size);
      Field<double> image(u.size());
      for_each_index(space.layout.n_nodes, [&](const Index3 &node)
                     { u[space.layout.offset(node)] = x[numbering.unknown(node)]; });
      matrix.vmult(image, u);
      std::vector<double> expected(x.size());
      for_each_index(space.layout.n_nodes, [&](const Index3 &node)
                     { expected[numbering.unknown(node)] += image[space.layout.offset(node)]; });

      const SparseRows rows = assemble_coarse_matrix(matrix, numbering);
      std::vector<double> product(x.size());
      for (Index r = 0; r < length(rows.rows); ++r)
        for (Index entry = rows.starts[r]; entry < rows.starts[r + 1]; ++entry)
          product[rows.rows[r]] += rows.values[entry] * x[rows.columns[entry]];
      EXPECT_LT(relative_difference(product, expected), 1e-11);
    }
  }
} // namespace SchwarzMG::tests
