#include "support/rough_level.h"

#include "support/assembled.h"

namespace SchwarzMG::tests
{
  namespace
  {
    Coefficients<double> sample_nu(const Space &space, const NuInCell &nu)
    {
      const Coordinates x =
        own_points(space.mesh.grid, space.partition(), space.reference.rule.points);
      const Index3 &n = space.layout.nodes_per_cell;
      Field<double> values(space.layout.size);
      for_each_index(space.layout.n_nodes,
                     [&](const Index3 &i)
                     {
                       values[space.layout.offset(i)] = nu({i[0] / n[0], i[1] / n[1], i[2] / n[2]},
                                                           {x[0][i[0]], x[1][i[1]], x[2][i[2]]});
                     });
      const CoefficientField<double> shared =
        compacted(space.partition(), space.layout, std::move(values));
      return make_coefficients(space, space.mesh.robin, {shared, shared, shared});
    }

    template <int dim>
    AssembledSystem assemble_in(const TestCase &test_case, const NuInCell &nu)
    {
      SerialMesh<dim> mesh(test_case);
      mesh.number_lexicographically();
      return assemble<dim>(mesh, wavy_function<dim>(),
                           [&](const dealii::Point<dim> &p, const dealii::Point<dim> &center)
                           {
                             Index3 cell = {};
                             for (int d = 0; d < dim; ++d)
                               cell[d] = test_case.grid.cell_at(d, center[d]);
                             return nu(cell, {p[0], p[1], dim == 3 ? p[dim - 1] : 0});
                           });
    }
  } // namespace

  RoughLevel::RoughLevel(const TestCase &test_case, const NuInCell &nu)
    : bricks(test_case.mesh(self)), space(bricks, {}, test_case.element),
      coefficients(sample_nu(space, nu))
  {
  }

  AssembledSystem assemble_rough(const TestCase &test_case, const NuInCell &nu)
  {
    return test_case.grid.dim == 2 ? assemble_in<2>(test_case, nu) : assemble_in<3>(test_case, nu);
  }
} // namespace SchwarzMG::tests
