// The rules of the pieces against closed forms, and against those of deal.II.

#include "support/placements.h"

#include "postprocess/derived_fields.h"
#include "postprocess/integrals.h"

#include <deal.II/base/function.h>
#include <deal.II/base/function_signed_distance.h>
#include <deal.II/base/quadrature_lib.h>
#include <deal.II/non_matching/quadrature_generator.h>

#include <gtest/gtest.h>

namespace SchwarzMG::tests
{
  namespace
  {
    /// The integral of a function over the domain, and the area of the solid.
    std::pair<double, double> open_integral_and_area(const Placement &placement,
                                                     const PointFunction &function)
    {
      const int dim = placement.grid.dim;
      const Communicator communicator(MPI_COMM_SELF);
      SolverCore core(placement.description(), communicator, {});
      Field<double> field = core.mesh().make_field();
      core.mesh().interpolate(sampler_of(function, dim), field);
      double area = 0;
      for (const OuterFace &face : core.mesh().domain.pieces().outer_faces)
        if (face.solid > 0)
          area += area_of(face.rule.full());
      return {core.mesh().integrate(field),
              area * std::pow(placement.grid.width(0, 0) / 2, dim - 1)};
    }
  } // namespace

  TEST(CutRules, GiveVolumesAndAreas)
  {
    const double pi = std::acos(-1), r = 0.3, tube = 0.13, apart = 0.2, cap = r - apart / 2;
    const Position c = {0.503, 0.489, 0.511}, axis = {0.6, 0, 0.8};
    const Surface left = ball(moved(c, -apart / 2, axis), r),
                  right = ball(moved(c, apart / 2, axis), r);
    const double lens = 2 * pi * cap * cap * (r - cap / 3), sphere = 4 * pi * r * r;
    struct Solid
    {
      std::vector<Surface> surfaces;
      bool is_union;
      double volume, area, tolerance;
    };
    for (const Solid &solid : std::vector<Solid>{
           {{ball(c, r)}, true, sphere * r / 3, sphere, 1e-10},
           {{torus(c, axis, r, tube)},
            true,
            2 * pi * pi * r * tube * tube,
            4 * pi * pi * r * tube,
            1e-10},
           {{left, right}, false, lens, 4 * pi * r * cap, 1e-8},
           {{left, right}, true, 2 * sphere * r / 3 - lens, 2 * sphere - 4 * pi * r * cap, 1e-8},
           {{ball(c, r), plane(c, axis)}, false, sphere * r / 6, 3 * pi * r * r, 1e-8}})
    {
      const auto [open, area] =
        open_integral_and_area({unit_grid(3, 10), {3}, solid.surfaces, solid.is_union},
                               [](const Position &) { return 1; });
      EXPECT_NEAR((1 - open) / solid.volume, 1, solid.tolerance);
      EXPECT_NEAR(area / solid.area, 1, solid.tolerance);
    }
  }

  TEST(CutRules, AgreeWithThoseOfDealII)
  {
    const Position c = {0.41, 0.93, 0.52};
    const Placement placement{unit_grid(3, 6), {3}, {ball(c, 0.37)}};
    const PointFunction cubic = polynomial_solution(3, 3).u.value;
    const dealii::Functions::SignedDistance::Sphere<3> level_set({c[0], c[1], c[2]}, 0.37);
    const dealii::hp::QCollection<1> gauss(dealii::QGauss<1>(10));
    dealii::NonMatching::QuadratureGenerator<3> generator(gauss);
    double integral = 0, area = 0;
    for_each_index(
      Index3{6, 6, 6},
      [&](const Index3 &cell)
      {
        const dealii::Point<3> lower(placement.grid.edges[0][cell[0]],
                                     placement.grid.edges[1][cell[1]],
                                     placement.grid.edges[2][cell[2]]);
        generator.generate(level_set,
                           dealii::BoundingBox<3>({lower, lower + dealii::Point<3>(1, 1, 1) / 6}));
        const dealii::Quadrature<3> &open = generator.get_outside_quadrature();
        for (unsigned int q = 0; q < open.size(); ++q)
          integral +=
            open.weight(q) * cubic({open.point(q)[0], open.point(q)[1], open.point(q)[2]});
        for (const double weight : generator.get_surface_quadrature().get_weights())
          area += weight;
      });
    const auto [own_integral, own_area] = open_integral_and_area(placement, cubic);
    EXPECT_NEAR(own_integral, integral, 1e-10);
    EXPECT_NEAR(own_area, area, 1e-9);
  }
} // namespace SchwarzMG::tests
