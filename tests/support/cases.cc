#include "support/cases.h"

#include <ostream>

namespace SchwarzMG::tests
{
  TestCase random_case(Random &random, const int dim, const int highest_degree,
                       const int most_cells)
  {
    TestCase result;
    result.grid.dim = dim;
    result.element = {static_cast<unsigned int>(random.integer(1, highest_degree)),
                      random.coin() ? Basis::gauss : Basis::gauss_lobatto};
    result.reaction = random.coin() ? 0 : random.real(0.1, 20);
    result.penalty_factor = random.coin() ? 2 : random.real(1.5, 4);
    for (int d = 0; d < dim; ++d)
    {
      const bool graded = random.coin();
      std::vector<double> &edges = result.grid.edges[d];
      edges = {random.real()};
      for (int cell = random.integer(1, most_cells); cell > 0; --cell)
        edges.push_back(edges.back() + (graded ? random.real(0.15, 0.5) : 0.3));

      result.grid.periodic[d] = random.integer(0, 2) == 0;
      for (int side = 0; side < 2; ++side)
        result.walls[2 * d + side] = {result.grid.periodic[d]
                                        ? WallType::periodic
                                        : static_cast<WallType>(random.integer(0, 2)),
                                      random.real(0.1, 5)};
    }
    return result;
  }

  BrickMesh TestCase::mesh(const Communicator &communicator) const
  {
    Geometry geometry;
    for (int wall = 0; wall < 2 * grid.dim; ++wall)
      geometry.set_wall(wall, walls[wall].type,
                        {walls[wall].robin_coefficient, "", grid.dim, Admissible::non_negative});
    return {grid, element, geometry, penalty_factor, Partition(grid, communicator)};
  }

  std::ostream &operator<<(std::ostream &stream, const TestCase &test_case)
  {
    stream << (test_case.element.basis == Basis::gauss ? "GL " : "GLL ") << test_case.element.degree
           << ", lambda " << test_case.reaction << ", cells";
    for (int d = 0; d < test_case.grid.dim; ++d)
      stream << ' ' << test_case.grid.n_cells()[d]
             << "DNRP"[static_cast<int>(test_case.walls[2 * d].type)]
             << "DNRP"[static_cast<int>(test_case.walls[2 * d + 1].type)];
    return stream;
  }
} // namespace SchwarzMG::tests
