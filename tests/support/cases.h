#pragma once

#include "discretization/space/space.h"
#include "support/random.h"

#include <iosfwd>

namespace SchwarzMG::tests
{
  /// A small problem of either dimension.
  struct TestCase
  {
    Grid grid;
    Element element;
    std::array<Wall, 6> walls = {};
    double reaction = 0;
    double penalty_factor = 2;

    template <int dim>
    Problem<dim> problem() const
    {
      Problem<dim> result{{}, nullptr, reaction, penalty_factor};
      std::copy_n(walls.begin(), 2 * dim, result.walls.begin());
      result.coordinates = grid.coordinates;
      return result;
    }

    BrickMesh mesh(const Communicator &communicator) const;
  };

  /// Any basis, walls, λ and penalty, on 1 to `most_cells` equal or graded cells per direction.
  TestCase random_case(Random &random, int dim, int highest_degree, int most_cells);

  std::ostream &operator<<(std::ostream &stream, const TestCase &test_case);

  /// The own nodes of a field, as one dense array [z][y][x].
  template <typename Number>
  std::vector<double> dense_values(const Layout &layout, const Field<Number> &field)
  {
    std::vector<double> values;
    for_each_index(layout.n_nodes,
                   [&](const Index3 &node) { values.push_back(field[layout.offset(node)]); });
    return values;
  }

  template <typename Number>
  Field<Number> random_field(Random &random, const Layout &layout)
  {
    Field<Number> field(layout.size);
    for_each_index(layout.n_nodes,
                   [&](const Index3 &node) { field[layout.offset(node)] = random.real(); });
    return field;
  }
} // namespace SchwarzMG::tests
